function check_study()
    % CHECK_STUDY  Tests the MATLAB binding. It writes into the current folder.
    check_errors();
    check_options();
    check_ledger();
    check_partitions();
end

function check_errors()
    expect('palc:argument', 'lower must be below', @() palc.Study(1, 0));
    expect('palc:argument', 'upper is a 1x1', @() palc.Study([0 0], 1));
    expect('palc:argument', 'unknown option', @() palc.Study(0, 1, 'Kernal', 'rbf'));
    expect('palc:argument', 'pairs', @() palc.Study(0, 1, 'Seed'));
    expect('palc:file', 'no such file', @() palc.Study.load('missing'));
    study = palc.Study([0 0], [1 1], 'Budget', 1, 'Names', {'100%s', 'b'});
    expect('palc:argument', '"100%s" is NaN', @() study.observe([NaN 0], 1));
    expect('palc:argument', 'needs 2 values', @() study.observe(eye(2), 1));
    expect('palc:argument', 'real matrix', @() study.predict([1i 0]));
    expect('palc:argument', 'real matrix', @() study.predict({1, 2}));
    expect('palc:argument', 'index is 1', @() study.remove(1));
    expect('palc:stopped', 'budget', @() study.suggest(2));
    expect('palc:argument', 'internal', @() study.call('observe', 1));
    assert(isempty(study.Y) && isempty(study.Pending));
    delete(study);
    expect('palc:handle', 'destroyed', @() study.suggest());
end

function check_options()
    delta = native2unicode(uint8([206 148]), 'UTF-8');
    pool = [1 10; 2 100; 3 1000];
    study = palc.Study([1; 10], [3; 1000], 'Names', {'a', delta}, 'LogInputs', {delta}, 'LogOutput', true, ...
                       'Candidates', int32(pool), 'Seed', intmax('uint64'), 'NInitial', 2);
    assert(isequal(sortrows(study.suggest(3)), pool) && study.Seed == intmax('uint64'));
    study.observe(single(pool), sparse([1 10 100]));
    study.save('named.palc');
    loaded = palc.Study.load('named.palc', 'Variance', 4, 'Lengths', [1 1], 'Reference', [2 100]);
    assert(isequal(loaded.Names, {'a', delta}) && isequal(loaded.LogInputs, [false true]));
    assert(abs(loaded.predict([2; 100]) - 10) < 1e-6 && strcmp(loaded.StopReason, 'pool'));
    assert(~isempty(strfind(evalc('disp(loaded)'), '3 observed')));
    assert(~isempty(strfind(evalc('help palc.Study'), 'Points are rows')));
    assert(~isempty(strfind(evalc('help palc.Contents'), 'palc.Surrogate')));
end

function check_ledger()
    study = palc.Study(0, 1, 'Seed', 1);
    X = study.suggest(4);
    study.observe(X(4), 9);
    study.fail(X(1));
    study.retry(X(2));
    study.withdraw(X(3));
    assert(study.suggest() == X(2) && study.Failed == X(1));
    study.correct(1, 8);
    assert(study.Y == 8);
    study.remove(1);
    study.run(@(x) x^2 / (x < 0.9), 16);
    assert(numel(study.Y) + numel(study.Failed) == 16 && numel(study.Failed) > 1);
    [mu, sd] = study.predict([0.3 0.5]);
    [low, high] = study.interval([0.3; 0.5]);
    assert(norm(mu - [0.09; 0.25]) < 1e-3 && all(low < mu & mu < high & high - low < 9 * sd));
    assert(abs(study.gradient(0.5) - 1) < 1e-2 && study.score(0.5) > 0);
    assert(norm(study.leaveOneOut() - study.Y) < 0.05);
    counts = study.learningCurve();
    assert(counts(end) == numel(study.Y));
    palc.plotFit(study);
    assert(strcmp(get(get(gca, 'XLabel'), 'String'), 'x1'));
    palc.plotRegions(study);
end

function check_partitions()
    study = palc.Study([0 0], [1 1], 'Partition', @(X) 3 * (X(:, 2) > 0.5), 'Seed', 1);
    study.run(@step_response, 14);
    regions = study.regions();
    assert(isequal([regions.Label], [0 3]) && isequal(study.region([0.9 0.1; 0.1 0.9]), [0; 3]));
    restored = palc.Study.loadobj(saveobj(study));
    assert(isequal(restored.suggest(), study.suggest()));
    study.configure('Partition', @(X) error('my:own', 'no regions today'));
    expect('palc:callback', 'no regions today', @() study.suggest());
    study.configure('Partition', @(X) 1);
    expect('palc:callback', 'needs 14 values', @() study.suggest());
    study.configure('Partition', @(X) study.predict(X));
    expect('palc:callback', 'inside its partition function', @() study.suggest());
    study.configure('Partition', {[0 0; 1 1], [4 5]});
    assert(isequal(study.region([0.1 0.1; 0.9 0.9]), [4; 5]));
end
