function pairs = spread(word, given, sizes, shape, takesFlat)
    % SPREAD  Weights or noise by output, as the library's names and values. SIZES is from palc.internal.givenSizes.
    %   If only one output is in question, they need no name. With TAKESFLAT, a vector may hold a matrix row by row.
    pairs = {};
    if isempty(given)
        return
    end
    if (isstruct(given) && ~palc.internal.isAt(given)) || numel(unique({sizes.Name})) ~= 1
        [names, values] = palc.internal.byOutput(word, given, shape);
    else
        names = {sizes(1).Name};
        values = {given};
    end
    for k = find(~cellfun('isempty', values))
        label = [word '.' names{k}];
        if palc.internal.isAt(values{k})
            error('palc:argument', '%s is a palc.At, but it takes the places of its output, so give only values', ...
                  label);
        end
        own = [sizes(find(strcmp(names{k}, {sizes.Name}), 1)).Size];
        pairs = [pairs, {[word ':' names{k}], inOrder(label, values{k}, own, takesFlat)}]; %#ok<AGROW>
    end
end

function values = inOrder(name, values, sizes, takesFlat)
    % An array with a value for each value or for each place, with its last axis varying fastest.
    if numel(values) == prod(sizes) && ~(takesFlat && isvector(values))
        wanted = sizes;
    elseif numel(sizes) > 2 && numel(values) == prod(sizes(1:end - 1))
        wanted = sizes(1:end - 1);
    elseif isvector(values) || isempty(sizes)
        wanted = [];  % the library checks how many there are
    else
        wanted = sizes;
    end
    if ~isempty(wanted)
        if islogical(values)
            values = double(values);
        end
        values = palc.internal.fieldValues(name, values, wanted, 1);
    end
    values = palc.internal.numbers(name, values);
end
