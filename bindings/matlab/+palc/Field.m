function output = Field(name, varargin)
    % FIELD  An output with a value at each of many places, for the option 'Outputs'. See palc.Study.
    %   palc.Field(NAME, 'Where', XYZ) has a row of 1 to 4 coordinates for each place.
    %   palc.Field(NAME, 'Shape', [PLACES COMPONENTS]) gives the size of one run's values. Either will do, or both.
    %   For values that are a matrix on a grid, give 'Where', {X, Y}, with the matrices of the coordinates.
    chosen = palc.internal.named(varargin, 'Where', [], 'Shape', []);
    shape = palc.internal.numbers('Shape', chosen.Shape);
    if iscell(chosen.Where) && ~isempty(chosen.Where)
        output = onGrid(name, chosen.Where, shape);
        return
    end
    where = palc.internal.numbers('Where', chosen.Where);
    if isrow(where)
        where = where.';
    end
    if isempty(shape)
        shape = size(where, 1);
    end
    output = struct('Name', char(name), 'Where', palc.internal.placesInOrder(where, shape(:).'), 'Shape', shape(:).');
end

function output = onGrid(name, coordinates, shape)
    sizes = size(coordinates{1});
    if isempty(shape)
        shape = sizes;
    end
    if numel(shape) < numel(sizes) || ~all(cellfun(@(each) isequal(size(each), shape(1:numel(sizes))), coordinates))
        error('palc:argument', 'the matrices in Where must all have the size of the grid of values');
    end
    checked = @(each) reshape(palc.internal.numbers('Where', each(:)), sizes);
    columns = cellfun(@(each) reshape(permute(checked(each), numel(sizes):-1:1), [], 1), coordinates, ...
                      'UniformOutput', false);
    output = struct('Name', char(name), 'Where', [columns{:}], 'Shape', shape(:).');
end
