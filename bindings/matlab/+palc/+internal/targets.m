function pairs = targets(word, given, shape)
    % TARGETS  A struct of values by output, as the library's names and values.
    if ~isstruct(given) || ~isscalar(given)
        error('palc:argument', '%s is a %s, but it must be a struct, by the names of outputs', word, ...
              palc.internal.describe(given));
    end
    names = [shape.Outputs, shape.Fields];
    pairs = {};
    for key = fieldnames(given).'
        k = palc.internal.position(['a field of ' word], key{1}, names);
        value = given.(key{1});
        if palc.internal.isAt(value)
            pairs = [pairs, {['at:' names{k}], value.Where}]; %#ok<AGROW>
            value = value.Values;
        elseif k > shape.M && ~isscalar(value) && ~(isvector(value) && strcmp(word, 'noise_sd'))
            value = palc.internal.fieldValues([word '.' key{1}], value, shape.Sizes{k - shape.M}, 1);
        end
        pairs = [pairs, {[word ':' names{k}], value}]; %#ok<AGROW>
    end
end
