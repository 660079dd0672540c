function [names, values, sizes] = byOutput(word, given, shape)
    % BYOUTPUT  A struct of values by output, as cells: the library's names, the values, and each field's size or [].
    if ~isstruct(given) || ~isscalar(given) || palc.internal.isAt(given)
        error('palc:argument', '%s is a %s, but it must be a struct, by the names of outputs', word, ...
              palc.internal.describe(given));
    end
    known = [shape.Outputs, shape.Fields];
    k = cellfun(@(key) palc.internal.position(['a field of ' word], key, known), fieldnames(given).');
    names = known(k);
    values = struct2cell(given).';
    sizes = [cell(1, shape.M), shape.Sizes];
    sizes = sizes(k);
end
