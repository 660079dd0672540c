function cut = slice(study, chosen)
    % SLICE  Where a picture cuts through a study: which output, through which point, and the inputs by importance.
    shape = study.Shape;
    k = study.someOutputs(chosen.Output);
    k = k(1);
    anchor = nan(1, shape.D);
    if ~isempty(chosen.At)
        anchor = palc.internal.numbers('At', palc.internal.asColumns('At', chosen.At, shape, true), shape.D).';
    end
    free = isnan(anchor);
    usual = study.numeric('anchor');
    anchor(free) = usual(free);
    ranked = 1:shape.D;
    if shape.D > 2 && ~isempty(study.Y)
        ranked = study.numeric(['importance:' shape.Outputs{k}]).' + 1;
    end
    limits = study.numeric('limits');
    cut = struct('K', k, 'Name', shape.Outputs{k}, 'Anchor', anchor, 'Ranked', ranked, ...
                 'Limits', limits(k, isfinite(limits(k, :))), 'YScale', 'linear');
    logs = study.numeric('log_output');
    if ~isempty(logs) && logs(min(k, numel(logs)))
        cut.YScale = 'log';
    end
    pair = [ranked(free(ranked)), ranked(~free(ranked))];
    cut.Pair = sort(pair(1:min(2, shape.D)));
    if isfield(chosen, 'Inputs') && ~isempty(chosen.Inputs) && shape.D > 1
        keys = chosen.Inputs;
        if ~iscell(keys)
            keys = num2cell(keys);
        end
        cut.Pair = cellfun(@(key) palc.internal.position('one of Inputs', key, shape.Names), keys);
        if numel(cut.Pair) ~= 2 || cut.Pair(1) == cut.Pair(2)
            error('palc:argument', 'Inputs must be two different inputs');
        end
    end
end
