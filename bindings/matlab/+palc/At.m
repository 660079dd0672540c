function placed = At(where, values)
    % AT  A field's values at places of their own: a run's mesh or time steps, or sensors that are not on nodes.
    %   palc.At(WHERE, VALUES) has a row of coordinates for each place, and a value or a row of components for each.
    %   It can stand for a field's values in observe, in the result of a solver, and in a target or a measurement.
    %   For several runs at once, give an array of them. In a measurement, VALUES may have a first axis of replicates.
    %
    %       study.observe(x, struct('temperature', palc.At(times, temperatures)));
    %
    %   See also palc.Field.
    where = palc.internal.numbers('Where', where);
    if isnumeric(values) && ndims(values) == 3
        values = reshape(palc.internal.numbers('Values', values(:, :)), size(values));
    else
        values = palc.internal.numbers('Values', values);
    end
    if isrow(where) && size(values, 1) * size(values, 2) > 1 && any(size(values) == numel(where))
        where = where.';
    end
    if isrow(values) && size(where, 1) > 1
        values = values.';
    end
    if size(values, 1) ~= size(where, 1) && size(values, 2) ~= size(where, 1)
        error('palc:argument', 'Values is a %s, but it needs a row for each of %d places', ...
              palc.internal.describe(values), size(where, 1));
    end
    placed = struct('Where', where, 'Values', values);
end
