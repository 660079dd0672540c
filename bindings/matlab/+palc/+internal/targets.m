function pairs = targets(word, given, shape, places)
    % TARGETS  A struct of values by output, as the library's WORD:NAME, and PLACES:NAME for those of a palc.At.
    [names, values, sizes] = palc.internal.byOutput(word, given, shape);
    pairs = {};
    for k = 1:numel(names)
        label = [word '.' names{k}];
        value = values{k};
        if palc.internal.isAt(value)
            palc.internal.checkAt(label, value);
            pairs = [pairs, {[places ':' names{k}], value.Where}]; %#ok<AGROW>
            value = value.Values;
        elseif ~isempty(sizes{k}) && ~isscalar(value)
            value = palc.internal.fieldValues(label, value, sizes{k}, 1);
        end
        pairs = [pairs, {[word ':' names{k}], value}]; %#ok<AGROW>
    end
end
