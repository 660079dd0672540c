function byName = fields(value)
    % FIELDS  A table, a struct or an array of structs, as one struct of columns. Anything else gives [].
    byName = [];
    if isa(value, 'table')
        byName = table2struct(value, 'ToScalar', true);
    elseif isstruct(value) && isscalar(value)
        byName = value;
    elseif isstruct(value)
        for name = fieldnames(value).'
            cells = {value.(name{1})}.';
            byName.(name{1}) = cells;
            if ~iscellstr(cells)
                cells(cellfun('isempty', cells)) = {NaN};
                byName.(name{1}) = vertcat(cells{:});
            end
        end
    end
end
