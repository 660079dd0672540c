function check_questions()
    % CHECK_QUESTIONS  Tests named inputs and outputs, the questions, the Surrogate and the pictures.
    inputs = struct('load', [1 2], 'plies', palc.Integer(1, 6), 'gauge', palc.Levels([1.1 0.7]), ...
                    'alloy', palc.Choice({'2024', '7075'}));
    study = palc.Study(inputs, 'outputs', {'stress', 'mass'}, 'Limits', struct('stress', [-Inf 1]), ...
                       'GOAL', 'Minimize', 'Objective', 'mass', 'Feasible', @(X) X(:, 2) ~= 2, ...
                       'Inequalities', {[1 0 0 0], 1.9}, 'Seed', 1, 'Effort', 0.1, 'ninitial', 14);
    study.run(@(x) struct('mass', x(2) * x(3) + x(4), 'stress', 3 * x(1) / x(2)), 26);
    assert(all(study.X(:, 2) ~= 2 & study.X(:, 1) <= 1.9));
    check_answers(study);
    check_surrogate(study);
    check_tables(study, inputs);
    check_pictures(study);
end

function check_answers(study)
    design = study.best();
    assert(design.Likely && design.X(2) <= 4 && isequal(design.X(3:4), [0.7 0]) && 3 * design.X(1) <= design.X(2));
    X = struct('alloy', {{'7075'; '2024'}}, 'gauge', 0.7, 'plies', [6; 1], 'load', 1.5);
    [mu, sd, ci] = predict(study, X);
    assert(norm(mu(:, 2) - [5.2; 0.7]) < 0.1 && isequal(size(sd), [2 2]) && all(ci(:, 1, 2) < mu(:, 2)));
    assert(isequal(predict(study, X, 'Output', 'mass'), mu(:, 2)) && isequal(round(study.probability(X)), [1; 0]));
    assert(norm(study.gradient(X, 'Output', 'mass')(1, :) - [0 0.7 6 0]) < 2);
    [risk, ends] = study.exceedance();
    indices = study.sensitivity();
    assert(ends(1) < risk && risk < ends(2) && indices.Total(2, 2) > 0.5 && indices.Total(2, 1) < 0.01);
    assert(numel(study.error()) == 2 && isempty(study.suspects()) && all(study.failureProbability(X) == 0));
    assert(all(study.suggest(2, 'Fixed', struct('alloy', '7075'))(:, 4) == 1));
    expect('palc:argument', 'unknown label "steel"', @() study.suggest('Fixed', struct('alloy', 'steel')));
    expect('palc:argument', '"weight"', @() study.predict(X, 'Output', 'weight'));
    expect('palc:argument', 'one output', @() study.regions());
    study.report('report.html');
    assert(~isempty(strfind(fileread('report.html'), 'stress')));
end

function check_surrogate(study)
    X = study.X(1:3, :) + [0.01 0 0 0];
    setenv('HOME', pwd);
    study.surrogate().save('~/model.json');
    model = palc.Surrogate.load('model.json');
    [mu, sd, ci] = predict(model, X, 'Alpha', 0.1);
    assert(norm(mu - study.predict(X)) < 0.02 && isequal(size(ci), [3 2 2]));
    assert(norm(sqrt(diag(model.covariance(X, 'Output', 'mass'))) ./ sd(:, 2) - 1) < 0.05);
    draws = model.sample(X, 50, 'Seed', 0);
    assert(isequal(size(draws), [50 3 2]) && isequal(draws, model.sample(X, 50, 'Seed', 0)));
    assert(isequal(palc.Surrogate.loadobj(saveobj(model)).predict(X), model.predict(X)));
    model.export('wing.c');
    assert(~isempty(strfind(fileread('wing.c'), 'void wing(')));
    delete(model);
    assert(~isempty(strfind(evalc('disp(model)'), 'deleted')));
end

function check_tables(study, inputs)
    study.fail([1.5 5 0.7 1]);
    runs = study.runs();
    again = palc.Study(inputs, 'Outputs', {'stress', 'mass'});
    again.observe(table(runs));
    assert(isequal(again.X, study.X) && isequal(again.Y, study.Y) && isequal(again.Failed, study.Failed));
    expect('palc:data', 'twice', @() again.observe(study.X(1, :), study.Y(1, :)));
    expect('palc:argument', 'Missing', @() again.observe([1 1 0.7 0], [NaN NaN]));
    again.observe([1 1 0.7 0; 2 1 0.7 0], [NaN NaN; 6 NaN], 'Missing', 'Fail', 'NoiseSD', [0.1 0]);
    assert(size(again.Failed, 1) == 2 && again.numeric('noise_sd')(end, 1) == 0.1);
    expect('palc:data', 'nothing was run', @() again.run(@(x) [1 1], 5));

    setenv('ON_WORKER', '1');
    copy = palc.Study.loadobj(saveobj(study));
    setenv('ON_WORKER', '');
    expect('palc:copy', 'parfor', @() copy.observe([1.2 3 0.7 0], [1.2 2.1]));
end

function check_pictures(study)
    own = plot(1:3);
    panels = palc.plotFit(study);
    assert(isgraphics(own) && numel(panels) == 4 && isequal(get(panels(1), 'YLim'), get(panels(4), 'YLim')));
    assert(any(strcmp(get(get(panels(1), 'XLabel'), 'String'), {'plies'})));
    for draw = {@palc.plotRegions, @palc.plotSensitivity, @palc.plotLearningCurve, @palc.plotLeaveOneOut}
        set(0, 'CurrentFigure', ancestor(own, 'figure'));
        ax = draw{1}(study);
        assert(isgraphics(own) && ax ~= get(own, 'Parent') && ~ishold(ax));
    end
    ax = palc.plotFit(study, 'Inputs', {'load', 'plies'}, 'At', struct('alloy', '7075'));
    assert(~isempty(strfind(get(get(ax, 'Title'), 'String'), 'alloy = 7075')));
    assert(~isempty(findobj(ax, 'DisplayName', 'limit')));
end
