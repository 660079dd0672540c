function run(study, simulate, given)
    % RUN  The work of palc.Study's run. GIVEN holds any budget, and then name-value pairs.
    budget = 0;
    if mod(numel(given), 2) == 1
        budget = palc.internal.count('budget', given{1}, 1e9);
        given(1) = [];
    end
    chosen = palc.internal.named(given, 'Cost', 0);
    study.ask('begin', 'budget', budget, 'cost', chosen.Cost);
    closing = onCleanup(@() abandon(study));  % unlike catch, it sees Ctrl-C
    found = study.ask('next');
    while ~isempty(found.x)
        record(study, found.x, simulate(found.x));
        found = study.ask('next');
    end
    study.ask('end');
    if strcmp(study.StopReason, 'failures')
        warning('palc:failures', ['the solver seems to be broken: the latest runs have all failed; ' ...
                                  'study.retry(study.Failed) will offer them again']);
    end
end

function abandon(study)
    try
        study.ask('end');
    catch  % the error that ended the loop matters more
    end
end

function record(study, x, result)
    y = nan(study.Shape.ResultSize, 1);
    if ~isequaln(result, NaN)
        y = palc.internal.results('the result of simulate', palc.internal.moved(study, result), study.Shape, 1);
    end
    y(~isfinite(y)) = NaN;
    try
        study.ask('record', 'x', x, 'y', y.', 'reasons', 'it gave no finite result', 'chosen', 1);
    catch problem
        if strcmp(problem.identifier, 'palc:argument')  % or it would stop every later call too
            study.fail(x, problem.message);
        end
        if ~strcmp(problem.identifier, 'palc:notSaved')
            rethrow(problem);
        end
        warning('palc:notSaved', '%s; the next change tries again', problem.message);
    end
    study.warnOfCopy();
end
