function varargout = plotRegions(study, varargin)
    % PLOTREGIONS  The regions and the runs. The map is blank where a boundary may lie.
    %   palc.plotRegions(STUDY, INPUTS) shows the plane of two inputs, by default those that matter most.
    %   'At', 'Output' and 'Parent' are as for palc.plotFit.
    if mod(numel(varargin), 2) == 1
        varargin = [{'Inputs'}, varargin];
    end
    chosen = palc.internal.named(varargin, 'Inputs', [], 'At', [], 'Output', [], 'Parent', []);
    cut = palc.internal.slice(study, chosen, study.field(chosen.Output));
    label = @(X) study.region(X, 'Output', cut.Name);
    [ax, restore] = palc.internal.canvas(chosen.Parent); %#ok<ASGLU>
    varargout = repmat({ax}, nargout);
    if study.Shape.D > 1
        bar = palc.internal.drawMap(ax, study, cut, @(X) sureLabels(study, cut, X), ['regions of ' cut.Name], []);
        set(bar, 'YTick', unique(label([study.X; cut.Anchor])));
        return
    end
    values = palc.internal.sweep(study, 1, 500);
    drawn = [plot(ax, values, label(values), '-', 'DisplayName', ['region of ' cut.Name]), ...
             plot(ax, study.X, label(study.X), 'ko', 'DisplayName', 'runs')];
    palc.internal.labelAxis(ax, 'X', study, 1);
    ylabel(ax, 'region');
    palc.internal.key(ax, drawn);
end

function labels = sureLabels(study, cut, X)
    labels = study.region(X, 'Output', cut.Name);
    found = study.ask('clarity', 'x', X, 'output', cut.Name);
    labels(found.clarity < 0.5) = NaN;
end
