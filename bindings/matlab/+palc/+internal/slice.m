function cut = slice(study, chosen, field)
    % SLICE  Where a picture cuts through a study: which output, through which point, and the inputs by importance.
    %   FIELD may name one, whose regions are to be shown.
    shape = study.Shape;
    if nargin > 2 && ~isempty(field)
        [k, name, limits] = deal([], field, []);
    elseif shape.M == 0
        error('palc:argument', 'this picture is of a number, but the study has only fields; use palc.plotField');
    else
        k = study.someOutputs(chosen.Output);
        limits = study.numeric('limits');
        [k, name, limits] = deal(k(1), shape.Outputs{k(1)}, limits(k(1), :));
    end
    anchor = nan(1, shape.D);
    if ~isempty(chosen.At)
        anchor = palc.internal.numbers('At', palc.internal.asColumns('At', chosen.At, shape, true), shape.D).';
    end
    free = isnan(anchor);
    usual = study.numeric('anchor');
    anchor(free) = usual(free);
    ranked = 1:shape.D;
    if shape.D > 2 && ~isempty(study.X)
        ranked = study.numeric(['importance:' name]).' + 1;
    end
    cut = struct('K', k, 'Name', name, 'Anchor', anchor, 'Ranked', ranked, 'Limits', limits(isfinite(limits)), ...
                 'YScale', 'linear');
    logs = study.numeric('log_output');
    if ~isempty(logs) && ~isempty(k) && logs(min(k, numel(logs)))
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
