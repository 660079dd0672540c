function plotRegions(study, inputs)
    % PLOTREGIONS  The regions and the runs.
    %   palc.plotRegions(STUDY, INPUTS) shows the plane of two inputs, [1 2] by default.
    if nargin < 2
        inputs = [1 2];
    end
    if numel(study.Lower) > 1
        palc.internal.map(study, @(X) study.region(X), inputs);
        return
    end
    [values, scale] = palc.internal.sweep(study, 1, 500);
    plot(values, study.region(values), '-', study.X, study.region(study.X), 'ko');
    set(gca, 'XScale', scale);
    xlabel(study.Names{1}, 'Interpreter', 'none');
    ylabel('region');
end
