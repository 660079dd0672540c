function ax = panel(parent, band, layout, k)
    % PANEL  Held axes in cell K, counted along rows, of a grid of size LAYOUT. The grid fills BAND, [BOTTOM TOP].
    [column, row] = ind2sub(fliplr(layout), k);
    width = 0.96 / layout(2);
    height = diff(band) / layout(1);
    position = get(parent, 'Position');
    margins = min([55 42 12 24] ./ position([3 4 3 4]), 0.3 * [width, height, width, height]);  % left, below, ...
    corner = [0.02 + (column - 1) * width, band(2) - row * height] + margins(1:2);
    extent = [width, height] - margins(1:2) - margins(3:4);
    ax = axes('Parent', parent, 'Position', [corner, extent], 'NextPlot', 'add', 'Box', 'on', 'FontSize', 8);
end
