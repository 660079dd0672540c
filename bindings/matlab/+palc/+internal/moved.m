function results = moved(study, results)
    % MOVED  Some results, with each field that is given as a palc.At on the field's own places.
    if ~isstruct(results) || ~isscalar(results)
        return
    end
    for key = fieldnames(results).'
        given = results.(key{1});
        if iscell(given) && ~isempty(given) && all(cellfun(@palc.internal.isAt, given))
            given = [given{:}];
        end
        if palc.internal.isAt(given)
            [name, sizes] = study.field(key{1});
            if isempty(name)
                error('palc:argument', 'places are given for %s, which is not a field', key{1});
            end
            rows = arrayfun(@(run) movedRow(study, name, run), given(:), 'UniformOutput', false);
            results.(key{1}) = palc.internal.shaped(vertcat(rows{:}), sizes);
        end
    end
end

function row = movedRow(study, name, run)
    palc.internal.checkAt(name, run);
    found = study.ask('move', 'output', name, 'where', run.Where, 'values', run.Values);
    row = found.values.';
end
