function observe(study, X, given)
    % OBSERVE  The work of palc.Study's observe. GIVEN holds the results, unless X does, and then name-value pairs.
    shape = study.Shape;
    if ischar(X) || isa(X, 'string')
        study.ask('observe', 'path', palc.internal.fileName('path', X));
        return
    end
    points = palc.internal.asColumns('x', X, shape);
    n = size(points, 2);
    together = mod(numel(given), 2) == 0;
    chosen = palc.internal.named(given(2 - together:end), 'NoiseSD', NaN, 'Missing', 'error');
    if ~any(strcmpi(chosen.Missing, {'error', 'fail'}))
        error('palc:argument', 'Missing must be "error" or "fail"');
    end
    remarks = {};
    if together
        byName = palc.internal.fields(X);
        if ~isstruct(byName)
            error('palc:argument', 'y is missing: give it, or a table that has the results too');
        end
        y = palc.internal.results('the table', palc.internal.moved(study, X), shape, n, true);
        absent = shape.Outputs(all(isnan(y(1:shape.M, :)), 2));
        if n > 1 && ~isempty(absent) && isempty(shape.Fields)
            warning('palc:data', 'the table has no result for %s', strjoin(absent, ', '));
        end
        remarks = remarksOf(byName, shape, n);
    else
        y = palc.internal.results('y', palc.internal.moved(study, given{1}), shape, n);
        empty = find(all(isnan(y), 1), 1);
        if ~isempty(empty) && ~strcmpi(chosen.Missing, 'fail')
            error('palc:argument', ['y: row %d is NaN, so that run has no result; report it with fail, ' ...
                                    'or pass ''Missing'', ''fail'' to record every such row as a failed run'], empty);
        end
    end
    [noise, ofFields] = fieldNoise(chosen.NoiseSD, shape, n);
    remarks = [remarks, ofFields];
    if isnumeric(noise) && isrow(noise) && any(numel(noise) == [1, shape.M])
        noise = noise .* ones(n, shape.M);
    end
    numbersOnly = palc.internal.layout(shape.D, shape.Names, shape.Kinds, shape.Outputs);
    noise = palc.internal.results('NoiseSD', noise, numbersOnly, n);
    if isempty(remarks)
        study.call('observe', points, y, noise);
        study.warn();
    else
        if shape.M > 0
            remarks = [remarks, {'noise_sd', noise.'}];
        end
        study.ask('record', 'x', points.', 'y', y.', remarks{:});
    end
    study.warnOfCopy();
end

function [noise, pairs] = fieldNoise(noise, shape, n)
    % Takes the fields' part out of NoiseSD, as the library's names and values. One value alone is theirs if there is no
    % number.
    pairs = {};
    if isnumeric(noise) && shape.M == 0 && ~isequaln(noise, NaN)
        keys = cellfun(@(name) palc.internal.fieldName(name, shape.Fields), shape.Fields, 'UniformOutput', false);
        noise = cell2struct(repmat({noise}, size(keys)), keys, 2);
    end
    if ~isstruct(noise)
        return
    end
    for key = fieldnames(noise).'
        k = palc.internal.position('a field of NoiseSD', key{1}, [shape.Outputs, shape.Fields]) - shape.M;
        sd = noise.(key{1});
        if k <= 0
            noise.(key{1}) = sd(:) .* ones(n, 1);
            continue
        end
        sizes = shape.Sizes{k};
        if numel(sd) == n * prod(sizes)
            sd = palc.internal.fieldValues(['NoiseSD.' key{1}], sd, sizes, n).';
        elseif numel(sd) == prod(sizes)
            sd = repmat(palc.internal.fieldValues(['NoiseSD.' key{1}], sd, sizes, 1).', n, 1);
        elseif isrow(sd)
            sd = repmat(sd, n, 1);
        end
        pairs = [pairs, {['noise_sd:' shape.Fields{k}], sd}]; %#ok<AGROW>
        noise = rmfield(noise, key{1});
    end
    if isempty(fieldnames(noise))
        noise = NaN;
    end
end

function remarks = remarksOf(byName, shape, n)
    % The columns id, status and reason, as the library's names and values.
    remarks = {};
    columns = fieldnames(byName);
    for pair = {'id', 'status', 'reason'; 'ids', 'statuses', 'reasons'}
        found = strcmpi(columns, palc.internal.freeTitle(pair{1}, shape.Titles)) & ~ismember(columns, shape.Titles);
        if nnz(found) ~= 1 || n == 0
            continue
        end
        cells = byName.(columns{found});
        if strcmp(pair{1}, 'id')
            if isnumeric(cells)
                remarks = [remarks, {pair{2}, cells(:)}]; %#ok<AGROW>
            end
            continue
        elseif isnumeric(cells) || islogical(cells)
            cells = regexprep(arrayfun(@num2str, cells, 'UniformOutput', false), '^NaN$', '');
        end
        cells = regexprep(reshape(cellstr(cells), 1, []), '\s', ' ');
        if isscalar(cells)
            cells = repmat(cells, 1, n);
        end
        remarks = [remarks, {pair{2}, [strjoin(cells, newline) ' ']}]; %#ok<AGROW>
    end
end
