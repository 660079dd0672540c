function varargout = plotSlices(study, varargin)
    % PLOTSLICES  The mean and its 95% band along each input, on one scale, in a figure of their own.
    %   The inputs that matter most come first. 'At' and 'Output' are as for palc.plotFit.
    cut = palc.internal.slice(study, palc.internal.named(varargin, 'At', [], 'Output', []));
    window = gcf;
    present = findobj(window, 'Type', 'axes', '-not', 'Tag', 'legend');
    if ~all(strcmp(get(present, 'Tag'), 'palc slice')) && ~isempty(present)
        window = figure('Visible', get(window, 'Visible'));
    elseif ~isempty(present)
        clf(window);
    end
    d = study.Shape.D;
    across = min(d, 2 + (d > 4) + (d > 9));
    down = ceil(d / across);
    heading = palc.internal.caption(study, cut, []);
    if numel(heading) > 80
        heading = 'each input is held at its dotted line while another moves';
    end
    [left, bottom, top] = deal(0.07, 0.09, 0.91);  % shares of the figure
    [width, height] = deal((0.99 - left) / across, (top - bottom) / down);
    for i = 1:d
        [column, row] = deal(mod(i - 1, across), ceil(i / across));
        below = min(0.1, 0.45 * height);  % for the ticks and the input's name
        place = [left + column * width + 0.035, top - row * height + below, width - 0.05, height - below];
        panels(i) = axes('Parent', window, 'Position', place, 'NextPlot', 'add', 'Box', 'on', ...
                         'Tag', 'palc slice', 'FontSize', 10 - across / 2); %#ok<AGROW>
        drawn = palc.internal.drawLine(panels(i), study, cut, cut.Ranked(i));
        spans(i, :) = get(panels(i), 'YLim'); %#ok<AGROW>
        if column > 0
            ylabel(panels(i), '');
            set(panels(i), 'YTickLabel', {});
        end
    end
    ends = [min(spans(:, 1)), max(spans(:, 2))];
    for i = 1:d
        plot(panels(i), [1 1] * cut.Anchor(cut.Ranked(i)), ends, ':', 'Color', [0.5 0.5 0.5]);
    end
    set(panels, 'YLim', ends, 'NextPlot', 'replace');
    spare = axes('Parent', window, 'Position', [0.02, 0.01, 0.96, top - 0.01]);
    samples = arrayfun(@(one) blank(copyobj(one, spare)), drawn, 'UniformOutput', false);
    set(spare, 'Tag', 'palc slice', 'Visible', 'off', 'XLim', [0 1], 'YLim', [0 1]);
    title(spare, heading, 'Interpreter', 'none', 'FontWeight', 'normal', 'FontSize', 9, 'Visible', 'on');
    palc.internal.key(spare, [samples{:}], 'Location', 'south', 'Orientation', 'horizontal', 'FontSize', 8);
    set(window, 'CurrentAxes', panels(d));
    varargout = repmat({panels}, nargout);
end

function sample = blank(sample)
    outside = [-2; -2; -1];
    set(sample, 'XData', outside, 'YData', outside);
end
