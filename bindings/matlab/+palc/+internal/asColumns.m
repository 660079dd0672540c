function converted = asColumns(name, points, shape, partial)
    % ASCOLUMNS  Points, one in each column. They come in rows, or by name; a vector may lie either way.
    %   With PARTIAL, names may be left out, and give NaN.
    if isstruct(points) || isa(points, 'table')
        converted = byName(name, palc.internal.fields(points, shape.Names), shape, nargin > 3 && partial);
        return
    end
    converted = palc.internal.numbers(name, points).';
    if isempty(converted) || (isvector(converted) && (shape.D == 1 || numel(converted) == shape.D))
        converted = reshape(converted, shape.D, []);
    end
end

function converted = byName(name, given, shape, partial)
    values = num2cell(nan(shape.D, 1));
    if partial
        cellfun(@(key) palc.internal.position(['a field of ' name], key, shape.Names), fieldnames(given));
    end
    for j = 1:shape.D
        key = palc.internal.fieldName(shape.Names{j}, shape.Names, given);
        if isfield(given, key)
            values{j} = column([name '.' key], given.(key), shape.Labels{j});
        elseif ~partial
            error('palc:argument', '%s needs a column named "%s"', name, key);
        end
    end
    counts = cellfun('length', values);
    if numel(unique(counts(counts ~= 1))) > 1
        error('palc:argument', '%s has columns of lengths %s', name, mat2str(counts.'));
    end
    converted = zeros(shape.D, max(counts) * all(counts));
    for j = 1:shape.D
        converted(j, :) = values{j};
    end
end

function values = column(name, given, labels)
    if isempty(labels)
        values = palc.internal.numbers(name, given, numel(given));
        return
    elseif isnumeric(given) || islogical(given)  % a file may give the label '2024' back as a number
        given = arrayfun(@(value) sprintf('%.15g', value), given, 'UniformOutput', false);
    end
    texts = cellstr(given);
    loose = ~ismember(texts, labels);
    texts(loose) = regexprep(strtrim(texts(loose)), '^''', '');  % as a table protects them
    [known, values] = ismember(texts(:), labels);
    if ~all(known)
        error('palc:argument', '%s has the unknown label "%s" in row %d; its labels are %s', ...
              name, texts{find(~known, 1)}, find(~known, 1), strjoin(labels, ', '));
    end
    values = values - 1;
end
