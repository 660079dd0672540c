function bar = drawMap(ax, study, cut, quantity, name, limits)
    % DRAWMAP  Colours the plane of two inputs by a function of points, and marks the limits and the runs.
    %   It returns the colour bar.
    across = palc.internal.sweep(study, cut.Pair(1), 80);
    up = palc.internal.sweep(study, cut.Pair(2), 80);
    [u, v] = meshgrid(across, up);
    [points, allowed] = palc.internal.onSlice(study, cut, cut.Pair, [u(:), v(:)]);
    values = reshape(quantity(points), size(u));
    values(~allowed) = NaN;
    set(pcolor(ax, edges(across), edges(up), values([1:end, end], [1:end, end])), 'EdgeColor', 'none');
    drawn = [];
    for limit = limits
        if limit > min(values(:)) && limit < max(values(:)) && min(size(values)) > 1
            contour(ax, u, v, values, [limit, limit], 'r--');
            drawn = plot(ax, NaN, NaN, 'r--', 'DisplayName', 'limit');
        end
    end
    drawn = [drawn, palc.internal.drawRuns(ax, study, cut, cut.Pair)];
    axis(ax, 'tight');
    palc.internal.labelAxis(ax, 'X', study, cut.Pair(1));
    palc.internal.labelAxis(ax, 'Y', study, cut.Pair(2));
    title(ax, strtrim([name ' ' palc.internal.caption(study, cut, cut.Pair)]), 'Interpreter', 'none');
    bar = colorbar(ax);
    palc.internal.key(ax, drawn, 'Location', 'southoutside', 'Orientation', 'horizontal');
end

function ends = edges(centres)
    ends = [centres(1); (centres(1:end - 1) + centres(2:end)) / 2; centres(end)];
end
