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
    across = 2 + (d > 3);
    down = ceil((d + 1) / across);  % the legend has a place of its own
    for i = 1:d
        panels(i) = subplot(down, across, i); %#ok<AGROW>
        set(panels(i), 'NextPlot', 'add', 'Box', 'on', 'Tag', 'palc slice');
        drawn = palc.internal.drawLine(panels(i), study, cut, cut.Ranked(i));
        spans(i, :) = get(panels(i), 'YLim'); %#ok<AGROW>
    end
    set(panels, 'YLim', [min(spans(:, 1)), max(spans(:, 2))], 'NextPlot', 'replace');
    title(panels(min(d, 2)), palc.internal.caption(study, cut, []), 'Interpreter', 'none', 'FontWeight', 'normal');
    spare = subplot(down, across, d + 1);
    samples = arrayfun(@(one) blank(copyobj(one, spare)), drawn, 'UniformOutput', false);
    set(spare, 'Tag', 'palc slice', 'Visible', 'off', 'XLim', [0 1], 'YLim', [0 1]);
    palc.internal.key(spare, [samples{:}], 'Location', 'east');
    set(window, 'CurrentAxes', panels(d));
    varargout = repmat({panels}, nargout);
end

function sample = blank(sample)
    outside = [-2; -2; -1];
    set(sample, 'XData', outside, 'YData', outside);
end
