function keyAbove(ax, drawn)
    % KEYABOVE  A legend, with room made for it above what is drawn.
    ends = get(ax, 'YLim');
    if strcmp(get(ax, 'YScale'), 'log')
        set(ax, 'YLim', ends .* (ends(2) / ends(1)).^[-0.03, 0.3]);
    else
        set(ax, 'YLim', ends + [-0.03, 0.3] * diff(ends));
    end
    palc.internal.key(ax, drawn);
end
