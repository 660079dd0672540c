function [flat, partition] = options(pairs, d, names, partition)
    % OPTIONS  Name-value pairs as the gateway takes them, and the partition function that then holds.
    if mod(numel(pairs), 2) ~= 0
        error('palc:argument', 'options come in name-value pairs, but %d arguments were given', numel(pairs));
    end
    flat = {};
    for i = 1:2:numel(pairs)
        % NInitial is the library's n_initial.
        name = char(palc.internal.bytes('an option''s name', pairs{i}));
        name = lower(regexprep(name, '(?<=[A-Za-z])([A-Z])', '_$1'));
        value = pairs{i + 1};
        if isa(value, 'string')
            value = cellstr(value);
            if isscalar(value) && ~any(strcmp(name, {'names', 'log_inputs'}))
                value = value{1};
            end
        end
        if strcmp(name, 'names') && iscellstr(value)
            names = value;
        elseif strcmp(name, 'partition')
            partition = [];
            if isa(value, 'function_handle')
                partition = value;
            end
        end
        flat = [flat, expand(name, value)]; %#ok<AGROW>
    end
    for i = 1:2:numel(flat)
        flat{i + 1} = encode(flat{i}, flat{i + 1}, d, names);
        flat{i} = uint8(flat{i});
    end
end

function pairs = expand(name, value)
    pairs = {name, value};
    if strcmp(name, 'partition') && iscell(value) && numel(value) == 2
        pairs = {name, 'labels', 'partition_points', value{1}, 'partition_labels', value{2}};
    elseif strcmp(name, 'partition')
        pairs = {name, value, 'partition_points', [], 'partition_labels', []};
    end
end

function encoded = encode(name, value, d, names)
    if strcmp(name, 'log_inputs') && (iscellstr(value) || ischar(value))
        unknown = setdiff(cellstr(value), names);
        if ~isempty(unknown)
            error('palc:argument', 'log_inputs has "%s", which is not the name of an input', unknown{1});
        end
        value = ismember(names, cellstr(value));
    elseif strcmp(name, 'log_inputs') && islogical(value) && isscalar(value)
        value = repmat(value, 1, d);
    elseif strcmp(name, 'names') && iscellstr(value)
        value = strjoin(value(:).', newline);
    elseif strcmp(name, 'seed') && isinteger(value) && isscalar(value) && value >= 0
        value = sprintf('%u', value);
    end

    if strcmp(name, 'partition') && isa(value, 'function_handle')
        encoded = true;
    elseif isequal(size(value), [0 0])
        encoded = {};
    elseif ischar(value)
        encoded = palc.internal.bytes(name, value);
    elseif any(strcmp(name, {'candidates', 'reference', 'test_x', 'partition_points'}))
        encoded = palc.internal.asColumns(name, value, d);
    else
        encoded = palc.internal.numbers(name, value).';
    end
end
