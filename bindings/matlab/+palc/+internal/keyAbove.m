function keyAbove(ax, drawn)
    % KEYABOVE  A legend, with room made for it above what is drawn.
    ends = get(ax, 'YLim');
    set(ax, 'YLim', ends + [-0.03, 0.3] * diff(ends));
    palc.internal.key(ax, drawn);
end
