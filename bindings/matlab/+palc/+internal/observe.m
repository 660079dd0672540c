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
    kept = true(1, n);
    if together
        byName = palc.internal.fields(X);
        if ~isstruct(byName)
            error('palc:argument', 'y is missing: give it, or a table that has the results too');
        end
        y = palc.internal.results('the table', byName, shape, n, true);
        absent = shape.Outputs(all(isnan(y(1:shape.M, :)), 2));
        if n > 1 && ~isempty(absent) && isempty(shape.Fields)
            warning('palc:data', 'the table has no result for %s', strjoin(absent, ', '));
        end
        if isfield(byName, 'status') && ~ismember('status', [shape.Names, shape.Outputs]) && ~isnumeric(byName.status)
            kept = ~strcmp(reshape(cellstr(byName.status), 1, []), 'pending') | any(~isnan(y), 1);
        end
    else
        y = palc.internal.results('y', given{1}, shape, n);
        empty = find(all(isnan(y), 1), 1);
        if ~isempty(empty) && ~strcmpi(chosen.Missing, 'fail')
            error('palc:argument', ['y: row %d is NaN, so that run has no result; report it with fail, ' ...
                                    'or pass ''Missing'', ''fail'' to record every such row as a failed run'], empty);
        end
    end
    noise = chosen.NoiseSD;
    if isnumeric(noise) && isrow(noise) && any(numel(noise) == [1, shape.M])
        noise = noise .* ones(n, shape.M);
    end
    numbersOnly = palc.internal.layout(shape.D, shape.Names, shape.Kinds, shape.Outputs);
    noise = palc.internal.results('NoiseSD', noise, numbersOnly, n);
    study.call('observe', points(:, kept), y(:, kept), noise(:, kept));
    study.warn();
    if study.OnWorker
        warning('palc:copy', ['this is a worker''s copy of the study, so the result will be lost; ' ...
                              'return it from the parfor loop, or load an autosaved study in the loop']);
    end
end
