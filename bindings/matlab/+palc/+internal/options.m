function [flat, functions] = options(pairs, shape, functions)
    % OPTIONS  Name-value pairs as the gateway takes them, and the partition and feasible functions that then hold.
    if mod(numel(pairs), 2) ~= 0
        error('palc:argument', 'options come in name-value pairs, but %d arguments were given', numel(pairs));
    end
    flat = {};
    for i = 1:2:numel(pairs)
        name = libraryName(char(palc.internal.bytes('an option''s name', pairs{i})));
        value = pairs{i + 1};
        if isa(value, 'string')
            value = cellstr(value);
            if isscalar(value) && ~any(strcmp(name, {'names', 'log_inputs'}))
                value = value{1};
            end
        end
        if isfield(functions, name)
            functions.(name) = [];
            if isa(value, 'function_handle')
                functions.(name) = value;
            end
        end
        flat = [flat, expand(name, value)]; %#ok<AGROW>
    end
    shape = amend(shape, flat);
    k = 2 * find(strcmp(flat(1:2:end), 'target'), 1);
    if ~isempty(k) && isempty(flat{k})
        flat{k - 1} = 'target:';
    elseif ~isempty(k)
        flat = [flat([1:k - 2, k + 1:end]), typicalTargets(flat{k}, shape)];
    end
    for i = 1:2:numel(flat)
        flat{i + 1} = encode(flat{i}, simplify(flat{i}, flat{i + 1}, shape), shape);
        flat{i} = palc.internal.bytes('an option''s name', flat{i});
    end
end

function pairs = typicalTargets(given, shape)
    % One target, or a cell or a struct array of them.
    [each, tags] = palc.internal.numbered(given);
    pairs = {};
    for k = 1:numel(each)
        pairs = [pairs, palc.internal.targets(['target' tags{k}], each{k}, shape, ['at' tags{k}])]; %#ok<AGROW>
    end
end

function name = libraryName(given)
    % NInitial, in any case, is the library's n_initial.
    firstWord = '^(n(?=initial|regions|candidates)|log|test|noise|output(?=weights)|add|partition(?=points|labels))';
    name = regexprep(lower(given), [firstWord '([a-z])'], '$1_$2');
end

function shape = amend(shape, flat)
    % Other options may refer to these names.
    given = struct('names', {shape.Names}, 'kinds', {shape.Kinds}, 'outputs', {shape.Outputs}, ...
                   'fields', {{}}, 'derived', {{}});
    describes = false;
    for i = 1:2:numel(flat)
        if isfield(given, flat{i}) && (iscellstr(flat{i + 1}) || ischar(flat{i + 1}))
            given.(flat{i}) = reshape(cellstr(flat{i + 1}), 1, []);
            describes = true;
        end
    end
    if describes && numel(given.names) == shape.D
        outputs = [given.outputs, regexprep(given.derived, '\t.*', '')];
        shape = palc.internal.layout(shape.D, given.names, given.kinds, outputs, given.fields);
    end
end

function pairs = expand(name, value)
    pairs = {name, value};
    if strcmp(name, 'partition') && iscell(value) && numel(value) == 2
        pairs = {name, 'labels', 'partition_points', value{1}, 'partition_labels', value{2}};
    elseif strcmp(name, 'partition')
        pairs = {name, value, 'partition_points', [], 'partition_labels', []};
    elseif strcmp(name, 'outputs') && (isstruct(value) || (iscell(value) && ~iscellstr(value)))
        pairs = withFields(value);
    elseif strcmp(name, 'derived') && isstruct(value) && isscalar(value)
        pairs = {name, asLines(value, fieldnames(value))};
    end
end

function lines = asLines(value, names)
    % A line for each field of a struct: its name in names, and then its words after tabs.
    line = @(name, words) strjoin([{name}, reshape(cellstr(words), 1, [])], char(9));
    lines = cellfun(line, names(:), struct2cell(value), 'UniformOutput', false);
end

function pairs = withFields(outputs)
    if isstruct(outputs)
        outputs = num2cell(outputs);
    end
    isField = cellfun(@isstruct, outputs);
    lines = cellfun(@(f) [f.Name sprintf('\t%.17g', f.Shape)], outputs(isField), 'UniformOutput', false);
    pairs = {'outputs', cellfun(@char, outputs(~isField), 'UniformOutput', false), 'fields', lines};
    for f = [outputs{isField}]
        pairs = [pairs, {['where:' f.Name], f.Where}]; %#ok<AGROW>
    end
end

function matrix = correlation(given, shape)
    matrix = given;
    if iscell(given) && size(given, 2) == 3
        matrix = eye(shape.D);
        for row = given.'
            pair = cellfun(@(key) palc.internal.position('an input of Correlation', key, shape.Names), row(1:2));
            value = palc.internal.numbers('Correlation', row{3}, 1);
            [matrix(pair(1), pair(2)), matrix(pair(2), pair(1))] = deal(value);
        end
    end
end

function value = simplify(name, value, shape)
    % Spells MATLAB's compound values as text or as a matrix.
    anyError = 1e100;
    if strcmp(name, 'objective') && isstruct(value) && isscalar(value)
        place = @(key) palc.internal.position('a field of objective', key, shape.Outputs);
        value = asLines(value, shape.Outputs(cellfun(place, fieldnames(value))));
    end
    switch name
        case {'names', 'kinds', 'outputs', 'fields', 'derived', 'objective'}
            if iscellstr(value)
                value = strjoin(value(:).', newline);
            end
        case 'correlation'
            value = correlation(value, shape);
        case {'partition', 'strategy', 'kernel', 'metric', 'goal'}
            if ischar(value)
                value = lower(value);
            end
        case 'log_inputs'
            value = flags(name, value, shape.Names);
        case 'log_output'
            if islogical(value) && isscalar(value) && ~isempty(shape.Fields)
                value = double(value);
            elseif islogical(value)
                value = flags(name, value, shape.Outputs);
            else
                value = flags(name, value, [shape.Outputs, shape.Fields]);
            end
        case 'limits'
            value = perOutput(name, value, shape, [-Inf, Inf]);
        case 'tolerance'
            value = perOutput(name, value, shape, anyError);
        case 'output_weights'
            value = perOutput(name, value, shape, 1);
        case {'inequalities', 'equalities'}
            if iscell(value) && numel(value) == 2
                A = palc.internal.numbers([name ': A'], value{1});
                value = [A, palc.internal.numbers([name ': b'], value{2}, size(A, 1))];
            end
        case 'test_y'
            byName = palc.internal.fields(value);
            if isstruct(byName)
                value = palc.internal.results(name, byName, shape, max(structfun(@numel, byName)), true).';
                value = value(:, 1:shape.M);
            end
        case 'seed'
            if isinteger(value) && isscalar(value) && value >= 0
                value = sprintf('%u', value);
            end
    end
end

function value = flags(name, value, names)
    if iscellstr(value) || ischar(value)
        chosen = cellfun(@(key) palc.internal.position(['one of ' name], key, names), cellstr(value));
        value = ismember(1:numel(names), chosen);
    elseif islogical(value) && isscalar(value)
        value = repmat(value, size(names));
    end
end

function value = perOutput(name, value, shape, default)
    if isstruct(value)
        given = value;
        value = repmat(default, shape.M, 1);
        for key = fieldnames(given).'
            k = palc.internal.position(['a field of ' name], key{1}, shape.Outputs);
            value(k, :) = palc.internal.numbers([name '.' key{1}], given.(key{1}), numel(default));
        end
    end
end

function encoded = encode(name, value, shape)
    if any(strcmp(name, {'partition', 'feasible'})) && isa(value, 'function_handle')
        encoded = true;
    elseif isequal(size(value), [0 0]) || (ischar(value) && isempty(value) && strcmp(name, 'outputs'))
        encoded = {};
    elseif strcmp(name, 'autosave')
        encoded = palc.internal.fileName(name, value);
    elseif ischar(value)
        encoded = palc.internal.bytes(name, value);
    elseif any(strcmp(name, {'candidates', 'add_candidates', 'reference', 'test_x', 'partition_points'}))
        encoded = palc.internal.questioned(name, value, shape);
    else
        encoded = palc.internal.numbers(name, value).';
    end
end
