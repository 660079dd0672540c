function output = Field(name, varargin)
    % FIELD  An output with a value at each of many places, for the option 'Outputs'. See palc.Study.
    %   palc.Field(NAME, 'Where', XYZ) has a row of 1 to 4 coordinates for each place.
    %   palc.Field(NAME, 'Shape', [PLACES COMPONENTS]) gives the size of one run's values. Either will do, or both.
    %   For values that are a matrix on a grid, give 'Where', [X(:) Y(:)] and 'Shape', size(X).
    chosen = palc.internal.named(varargin, 'Where', [], 'Shape', []);
    where = palc.internal.numbers('Where', chosen.Where);
    if isrow(where)
        where = where.';
    end
    shape = palc.internal.numbers('Shape', chosen.Shape);
    if isempty(shape)
        shape = size(where, 1);
    end
    output = struct('Name', char(name), 'Where', palc.internal.placesInOrder(where, shape(:).'), 'Shape', shape(:).');
end
