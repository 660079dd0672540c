function byName = fields(value, names)
    % FIELDS  A table, a struct or an array of structs, as one struct of columns. Anything else gives [].
    %   A table is refused if only the order of its columns could tell some of the NAMES apart.
    byName = [];
    if isa(value, 'table')
        byName = table2struct(value, 'ToScalar', true);
        if nargin > 1
            twins = ~strcmp(palc.internal.identifiers(names), matlab.lang.makeValidName(names)) & ...
                    ~ismember(names, fieldnames(byName));
            if any(twins)
                error('palc:argument', ['a table spells "%s" as it spells another name; give observe the path of ' ...
                                        'the file, or give a matrix'], names{find(twins, 1)});
            end
        end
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
