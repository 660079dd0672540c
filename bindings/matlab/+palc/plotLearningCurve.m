function varargout = plotLearningCurve(study, varargin)
    % PLOTLEARNINGCURVE  The error against the number of observations, of every output unless 'Output' names one.
    chosen = palc.internal.named(varargin, 'Output', [], 'Parent', []);
    [counts, errors] = study.learningCurve();
    [ax, restore] = palc.internal.canvas(chosen.Parent); %#ok<ASGLU>
    drawn = [];
    for k = study.someOutputs(chosen.Output)
        drawn = [drawn, plot(ax, counts, errors(:, k), '.-', 'DisplayName', study.Outputs{k})]; %#ok<AGROW>
    end
    set(ax, 'YScale', 'log');
    xlabel(ax, 'observations');
    ylabel(ax, study.textual('curve_title'));
    palc.internal.key(ax, drawn);
    varargout = repmat({ax}, nargout);
end
