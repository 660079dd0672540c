function varargout = plotLeaveOneOut(study, varargin)
    % PLOTLEAVEONEOUT  Each observation against the others' prediction of it, with two standard deviations.
    chosen = palc.internal.named(varargin, 'Output', 1, 'Parent', []);
    names = [study.Outputs, study.Fields];
    name = names{palc.internal.position('Output', chosen.Output, names)};
    [mu, sd] = study.leaveOneOut('Output', name);
    y = study.results(name);
    shown = (1:ceil(numel(y) / 2000):numel(y)).';  % of a field's many values
    [y, mu, sd] = deal(y(:), mu(:), sd(:));
    [y, mu, sd] = deal(y(shown), mu(shown), sd(shown));
    [ax, restore] = palc.internal.canvas(chosen.Parent); %#ok<ASGLU>
    bars = plot(ax, repelem(y, 3, 1), reshape([mu - 2 * sd, mu + 2 * sd, nan(size(y))].', [], 1), ...
                'DisplayName', 'two deviations');
    dots = plot(ax, y, mu, 'k.', 'DisplayName', 'runs');
    perfect = plot(ax, [min(y), max(y)], [min(y), max(y)], 'k:', 'DisplayName', 'perfect');
    xlabel(ax, ['observed ' name], 'Interpreter', 'none');
    ylabel(ax, 'predicted without it');
    palc.internal.key(ax, [dots, bars, perfect], 'Location', 'northwest');
    varargout = repmat({ax}, nargout);
end
