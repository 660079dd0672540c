function [items, tags] = numbered(given)
    % NUMBERED  The items of a cell or of a struct array, with the tags of the library's arguments: #1, #2 and so on.
    %   Anything else is one item, whose tag is empty. An item of a struct array loses its empty fields.
    if iscell(given)
        items = reshape(given, 1, []);
    elseif isstruct(given) && ~isscalar(given)
        items = arrayfun(@withoutEmpty, reshape(given, 1, []), 'UniformOutput', false);
    else
        items = {given};
        tags = {''};
        return
    end
    tags = arrayfun(@(k) sprintf('#%d', k), 1:numel(items), 'UniformOutput', false);
end

function item = withoutEmpty(item)
    keys = fieldnames(item);
    item = rmfield(item, keys(cellfun('isempty', struct2cell(item))));
end
