function [ax, restore] = canvas(parent)
    % CANVAS  The axes to draw on, held until RESTORE is cleared.
    %   Without a PARENT they are the current ones, unless that would wipe out what the caller drew.
    ax = parent;
    if isempty(ax)
        ax = gca;
        if ~isempty(get(ax, 'Children')) && ~ishold(ax) && ~strcmp(get(ax, 'Tag'), 'palc')
            ax = axes('Parent', figure('Visible', get(ancestor(ax, 'figure'), 'Visible')));
        end
    end
    next = get(ax, 'NextPlot');
    if ~ishold(ax)
        if ~isempty(get(ax, 'Children'))
            colorbar(ax, 'off');
            cla(ax, 'reset');
        end
        set(ax, 'Tag', 'palc', 'Box', 'on');
    end
    set(ax, 'NextPlot', 'add');
    restore = onCleanup(@() set(ax, 'NextPlot', next));
end
