function converted = questioned(name, points, shape)
    % QUESTIONED  As asColumns, but a fidelity that is left out is at its last level.
    j = shape.Fidelity;
    if ~isempty(j) && (isstruct(points) || isa(points, 'table'))
        points = palc.internal.fields(points, shape.Names);
        key = palc.internal.fieldName(shape.Names{j}, shape.Names, points);
        if ~isfield(points, key)
            points.(key) = shape.Labels{j}(end);
        end
    elseif ~isempty(j) && isnumeric(points) && size(points, 2) == shape.D - 1
        level = repmat(numel(shape.Labels{j}) - 1, size(points, 1), 1);
        points = [points(:, 1:j - 1), level, points(:, j:end)];
    end
    converted = palc.internal.asColumns(name, points, shape);
end
