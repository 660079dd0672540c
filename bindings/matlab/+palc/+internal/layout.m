function shape = layout(d, names, kinds, outputs, fields)
    % LAYOUT  The names and kinds of the inputs, and the names of the outputs. NAMES and KINDS may be empty.
    %   FIELDS has the lines of the library's option.
    if nargin < 5
        fields = {};
    end
    if isempty(names)
        names = arrayfun(@(j) sprintf('x%d', j), 1:d, 'UniformOutput', false);
    end
    if isempty(kinds)
        kinds = repmat({'real'}, 1, d);
    end
    labels = cellfun(@(kind) strsplit(kind, char(9)), kinds, 'UniformOutput', false);
    labels = cellfun(@(parts) parts(2:end), labels, 'UniformOutput', false);
    shape = struct('D', d, 'M', numel(outputs), 'Names', {names(:).'}, 'Kinds', {kinds}, 'Labels', {labels}, ...
                   'Outputs', {outputs(:).'}, 'Fidelity', find(strncmp(kinds, 'fidelity ', 9), 1));
    parts = cellfun(@(line) strsplit(line, char(9)), fields(:).', 'UniformOutput', false);
    shape.Fields = cellfun(@(part) part{1}, parts, 'UniformOutput', false);
    shape.Sizes = cellfun(@(part) str2double(part(2:end)), parts, 'UniformOutput', false);
    shape.Titles = shape.Names;  % of a table of runs
    for name = [shape.Outputs, shape.Fields]
        shape.Titles{end + 1} = palc.internal.freeTitle(name{1}, shape.Titles);
    end
    shape.ResultSize = shape.M + sum(cellfun(@prod, shape.Sizes));
end
