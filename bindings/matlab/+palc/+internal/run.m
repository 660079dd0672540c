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
    found = study.ask('end');
    if ~isempty(found.breakdown)
        warning('palc:failures', '%s; study.retry(study.Failed) will offer them again', found.breakdown);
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
    try
        study.ask('record', 'x', x, 'y', y.', 'chosen', 1);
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
