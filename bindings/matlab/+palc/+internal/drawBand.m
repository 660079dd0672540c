function drawn = drawBand(ax, places, middle, low, high, name)
    % DRAWBAND  A curve in its 95% band, or for one place, a level from 0 to 1. Returns what a legend needs.
    if all(places == places(1))
        places = [0; 1];
        middle = middle([1; 1]);
        low = low([1; 1]);
        high = high([1; 1]);
        set(ax, 'XTick', [], 'XLim', [0 1]);
    else
        xlabel(ax, 'place');
    end
    band = patch('Parent', ax, 'XData', [places; flipud(places)], 'YData', [low; flipud(high)], ...
                 'FaceColor', [0.8 0.87 0.95], 'EdgeColor', 'none', 'DisplayName', '95% interval');
    drawn = [band, plot(ax, places, middle, 'Color', [0.1 0.35 0.7], 'LineWidth', 1.5, 'DisplayName', name)];
end
