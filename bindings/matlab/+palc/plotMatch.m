function varargout = plotMatch(found)
    % PLOTMATCH  What match found: the gap to each target at rest and at the design, and the inputs against rest.
    %   palc.plotMatch(FOUND) opens a figure, and returns it. The gap is the prediction less the target. A field has a
    %   panel for each component, along its coordinate if it has just one, and otherwise along the index of its places.
    %
    %       palc.plotMatch(model.match(struct('shape', -measured), 'AtMost', 4));
    %
    %   See also palc.plotCalibration.
    if ~isscalar(found) || ~all(isfield(found, {'Groups', 'Rest'}))
        error('palc:argument', 'this picture is of what match returns, but this %s is not that', ...
              palc.internal.describe(found));
    end
    layout = palc.internal.gridSize(numel(found.Groups), 3);
    window = figure('Position', [100, 100, 900, min(280 * (layout(1) + 1), 900)]);
    split = 1 / (layout(1) + 1);
    for k = 1:numel(found.Groups)
        ax = palc.internal.panel(window, [split, 1], layout, k);
        drawn = drawGaps(ax, found.Groups(k));
        if k == 1
            palc.internal.keyAbove(ax, drawn);
        end
    end
    drawInputs(palc.internal.panel(window, [0, split], [1 1], 1), found);
    varargout = repmat({window}, nargout);
end

function drawn = drawGaps(ax, group)
    gap = group.Predicted - group.Wanted;
    drawn = palc.internal.drawBand(ax, group.Place, gap, gap - 1.96 * group.SD, gap + 1.96 * group.SD, 'at the design');
    places = group.Place;
    before = group.AtRest - group.Wanted;
    if all(places == places(1))
        places = [0; 1];
        before = before([1; 1]);
    end
    plot(ax, places([1; end]), [0; 0], 'k:');
    drawn(end + 1) = plot(ax, places, before, '--', 'Color', [1 0.5 0.1], 'LineWidth', 1.5, 'DisplayName', 'at rest');
    set(ax, 'XLim', places([1; end]));
    title(ax, group.Title, 'Interpreter', 'none');
    ylabel(ax, 'gap to the target');
end

function drawInputs(ax, found)
    places = 1:numel(found.X);
    bars = patch('Parent', ax, 'XData', places + [-1; 1; 1; -1] * 0.3, ...
                 'YData', [found.Rest; found.Rest; found.X; found.X], ...
                 'FaceColor', [0.4 0.6 0.85], 'EdgeColor', 'none', 'DisplayName', 'design');
    across = places + [-0.4; 0.4; NaN];
    levels = [1; 1; NaN] * found.Rest;
    marks = plot(ax, across(:), levels(:), 'Color', [1 0.5 0.1], 'LineWidth', 1.5, 'DisplayName', 'rest');
    set(ax, 'XTick', places, 'XTickLabel', found.Names, 'TickLabelInterpreter', 'none', ...
        'XLim', [0.4, places(end) + 0.6]);
    ylabel(ax, 'input');
    palc.internal.keyAbove(ax, [bars, marks]);
end
