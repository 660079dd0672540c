function layout = gridSize(count, mostColumns)
    % GRIDSIZE  The rows and columns of an even grid for some panels.
    rows = max(ceil(count / mostColumns), 1);
    layout = [rows, ceil(count / rows)];
end
