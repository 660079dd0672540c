function converted = results(name, given, shape, n, amongOthers)
    % RESULTS  The outputs of N runs, one run in each column. An output that is left out by name is NaN.
    %   AMONGOTHERS allows fields that are no outputs.
    byName = palc.internal.fields(given);
    if isstruct(byName)
        keys = fieldnames(byName);
        if nargin < 5 || ~amongOthers
            others = setdiff(keys, shape.Names);
            cellfun(@(key) palc.internal.position(['a field of ' name], key, shape.Outputs), others);
        end
        if ~any(ismember(shape.Outputs, keys))
            error('palc:argument', '%s needs results, under the names %s', name, strjoin(shape.Outputs, ', '));
        end
        converted = nan(shape.M, n);
        for k = find(ismember(shape.Outputs, keys))
            converted(k, :) = palc.internal.numbers([name '.' shape.Outputs{k}], byName.(shape.Outputs{k}), n);
        end
    elseif shape.M == 1 || n == 1
        converted = reshape(palc.internal.numbers(name, given, n * shape.M), shape.M, n);
    else
        converted = palc.internal.numbers(name, given).';
        if ~isequal(size(converted), [shape.M, n])
            error('palc:argument', '%s is a %s, but it needs %d outputs for each of %d points', ...
                  name, palc.internal.describe(given), shape.M, n);
        end
    end
end
