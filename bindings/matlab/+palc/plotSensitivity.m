function varargout = plotSensitivity(study, varargin)
    % PLOTSENSITIVITY  The first-order and total Sobol indices of one output, with two standard deviations.
    chosen = palc.internal.named(varargin, 'Output', 1, 'Parent', []);
    found = study.sensitivity('Output', chosen.Output);
    [~, order] = sort(found.Total);
    places = 1:numel(order);
    [ax, restore] = palc.internal.canvas(chosen.Parent); %#ok<ASGLU>
    drawn = [drawBars(ax, places + 0.2, found.First(order), found.FirstSD(order), [0.4 0.6 0.85], 'alone'), ...
             drawBars(ax, places - 0.2, found.Total(order), found.TotalSD(order), [1 0.6 0.2], 'with the others')];
    set(ax, 'YTick', places, 'YTickLabel', found.Names(order), 'TickLabelInterpreter', 'none', ...
        'YLim', [0.4, places(end) + 0.6]);
    xlabel(ax, ['share of the variance of ' found.Outputs{1}], 'Interpreter', 'none');
    palc.internal.key(ax, drawn, 'Location', 'southeast');
    varargout = repmat({ax}, nargout);
end

function bars = drawBars(ax, places, values, sd, colour, name)
    bars = patch('Parent', ax, 'XData', [0; 1; 1; 0] * values, 'YData', places + [-1; -1; 1; 1] * 0.19, ...
                 'FaceColor', colour, 'EdgeColor', 'none', 'DisplayName', name);
    plot(ax, max(values + [-2; 2] * sd, 0), [1; 1] * places, 'k-');
end
