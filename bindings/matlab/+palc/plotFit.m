function varargout = plotFit(study, varargin)
    % PLOTFIT  The surrogate, its limits and its runs. It returns the axes, if asked.
    %   palc.plotFit(STUDY) draws the mean with its 95% band for one input, a map for two, and otherwise
    %   palc.plotSlices. With 'Inputs', {NAME, NAME} or 'Parent', AXES it draws a map through more inputs.
    %   'At', a point or a struct of some inputs, moves the slice. 'Output' is the first by default.
    chosen = palc.internal.named(varargin, 'Inputs', [], 'At', [], 'Output', [], 'Parent', []);
    if study.Shape.D > 2 && isempty(chosen.Inputs) && isempty(chosen.Parent)
        varargout = repmat({palc.plotSlices(study, 'At', chosen.At, 'Output', chosen.Output)}, nargout);
        return
    end
    cut = palc.internal.slice(study, chosen);
    [ax, restore] = palc.internal.canvas(chosen.Parent); %#ok<ASGLU>
    if study.Shape.D == 1
        palc.internal.keyAbove(ax, palc.internal.drawLine(ax, study, cut, 1));
    else
        palc.internal.drawMap(ax, study, cut, @(X) study.predict(X, 'Output', cut.K), cut.Name, cut.Limits);
    end
    varargout = repmat({ax}, nargout);
end
