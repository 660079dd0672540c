function where = placesInOrder(where, shape)
    % PLACESINORDER  The coordinates of a grid with its last axis varying fastest, as the library has its values.
    %   MATLAB lists them as [X(:) Y(:)], with the first axis fastest. They are taken so, unless the other order plainly
    %   makes neighbours of the places that lie near each other. On a square grid both do, and MESHGRID is assumed.
    if size(where, 1) ~= prod(shape)
        shape = shape(1:end - 1);  % the last axis has the components
    end
    shape = shape(shape > 1);
    if numel(shape) < 2 || size(where, 1) ~= prod(shape)
        return
    end
    byColumns = reshape(1:prod(shape), shape);
    byRows = permute(reshape(1:prod(shape), fliplr(shape)), numel(shape):-1:1);
    span = max(max(where, [], 1) - min(where, [], 1), realmin);
    [alongRows, alongColumns] = deal(roughness(where ./ span, byRows), roughness(where ./ span, byColumns));
    isByColumns = alongRows >= 0.5 * alongColumns;
    if isByColumns && alongColumns >= 0.5 * alongRows && all(shape == shape(1))
        first = where(byColumns(:, :, 1), 1);
        first = reshape(first, shape(1), []);
        isByColumns = norm(diff(first, 1, 1), 1) <= norm(diff(first, 1, 2), 1);
        warning('palc:data', ['on a square grid a list of places could run along the rows or the columns, and is ' ...
                              'taken to come from meshgrid; give ''Where'', {X, Y} to be sure']);
    end
    if isByColumns
        where = where(reshape(permute(byColumns, numel(shape):-1:1), [], 1), :);
    end
end

function total = roughness(where, grid)
    % How far the places are from lying on straight, even lines along each axis of the grid.
    total = 0;
    for k = 1:size(where, 2)
        values = reshape(where(grid, k), size(grid));
        for along = 1:ndims(grid)
            steps = diff(values, 1, along);
            total = total + sum((steps(:) - mean(steps(:))).^2);
        end
    end
    total = total + 1e-12;
end
