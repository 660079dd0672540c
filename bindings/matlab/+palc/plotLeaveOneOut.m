function varargout = plotLeaveOneOut(study, varargin)
    % PLOTLEAVEONEOUT  Each observation against the others' prediction of it, with two standard deviations.
    chosen = palc.internal.named(varargin, 'Output', 1, 'Parent', []);
    k = study.oneOutput(chosen.Output);
    [mu, sd] = study.leaveOneOut('Output', k);
    y = study.Y(:, k);
    [ax, restore] = palc.internal.canvas(chosen.Parent); %#ok<ASGLU>
    bars = plot(ax, repelem(y, 3, 1), reshape([mu - 2 * sd, mu + 2 * sd, nan(size(y))].', [], 1), ...
                'DisplayName', 'two deviations');
    dots = plot(ax, y, mu, 'k.', 'DisplayName', 'runs');
    perfect = plot(ax, [min(y), max(y)], [min(y), max(y)], 'k:', 'DisplayName', 'perfect');
    xlabel(ax, ['observed ' study.Outputs{k}], 'Interpreter', 'none');
    ylabel(ax, 'predicted without it');
    palc.internal.key(ax, [dots, bars, perfect], 'Location', 'northwest');
    varargout = repmat({ax}, nargout);
end
