function checkAt(name, placed)
    % CHECKAT  Refuses what is not one palc.At with a row for each place. Only a measurement may hold replicates.
    if ~isscalar(placed)
        error('palc:argument', '%s is a %s, but it must be one palc.At', name, palc.internal.describe(placed));
    end
    count = size(placed.Where, 1);
    if size(placed.Values, 1) ~= count || ~ismatrix(placed.Values)
        error('palc:argument', '%s has values that are a %s, but it needs a row for each of %d places', name, ...
              palc.internal.describe(placed.Values), count);
    end
end
