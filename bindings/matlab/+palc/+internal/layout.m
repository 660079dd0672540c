function shape = layout(d, names, kinds, outputs)
    % LAYOUT  The names and kinds of the inputs, and the names of the outputs. NAMES and KINDS may be empty.
    if isempty(names)
        names = arrayfun(@(j) sprintf('x%d', j), 1:d, 'UniformOutput', false);
    end
    if isempty(kinds)
        kinds = repmat({'real'}, 1, d);
    end
    labels = cellfun(@(kind) strsplit(kind, char(9)), kinds, 'UniformOutput', false);
    labels = cellfun(@(parts) parts(2:end), labels, 'UniformOutput', false);
    shape = struct('D', d, 'M', numel(outputs), 'Names', {names(:).'}, 'Kinds', {kinds}, 'Labels', {labels}, ...
                   'Outputs', {outputs(:).'});
end
