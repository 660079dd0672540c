function check_fields()
    % CHECK_FIELDS  Tests fields, inputs that vary by chance, fronts, fidelities and shared files.
    check_a_field();
    check_places();
    check_grids();
    check_names();
    check_chance();
    check_front();
    check_levels();
end

function check_a_field()
    along = linspace(0, 1, 12).';
    sag = @(x) [x(1) * sin(pi * along), x(2) * along.^2];
    study = palc.Study([0 0], [1 1], 'Outputs', {palc.Field('sag', 'Where', along, 'Shape', [12 2])}, ...
                       'Derived', struct('peak', {{'max', 'sag'}}), 'Limits', struct('peak', [-Inf 0.9]), ...
                       'Seed', 1, 'Effort', 0.1, 'Autosave', 'sag.palc');
    study.run(@(x) struct('sag', sag(x)), 14);
    [mu, sd] = study.predict([0.3 0.6; 0.1 0.1], 'Output', 'sag');
    assert(isequal(size(sd), [2 12 2]) && norm(squeeze(mu(1, :, :)) - sag([0.3 0.6])) < 0.01);
    assert(isequal(squeeze(study.results('sag')(3, :, :)), sag(study.X(3, :))));
    model = study.surrogate();
    found = model.match(struct('sag', sag([0.3 0.6])));
    assert(norm(found.X - [0.3 0.6]) < 0.01 && found.Misfit < 0.01 && found.Likely);
    assert(isequal(size(model.sample([0.3 0.6; 0 0], 5, 'Output', 'sag')), [5 2 12 2]));
    samples = model.calibrate(struct('sag', sag([0.3 0.6])), struct('sag', 0.05));
    assert(norm(mean(samples) - [0.3 0.6]) < 0.01);
    expect('palc:argument', 'swapped', @() study.observe([0.5 0.5], struct('sag', sag([1 1]).')));
    assert(isgraphics(palc.plotField(study, 'Run', 2, 'Component', 2)));

    other = palc.Study.load('sag.palc');
    other.fail(study.suggest(), 'no licence');
    [~, ids, reasons] = study.runs();
    assert(ids(end) == 15 && strcmp(reasons{end}, 'no licence'));
end

function check_places()
    heat = @(x, t) x(1) * t.^2 + x(2) * t;
    stepped = @(x, t) struct('T', palc.At(t, heat(x, t)));
    study = palc.Study([0 0], [1 1], 'Outputs', {palc.Field('T', 'Where', linspace(0, 1, 15).')}, ...
                       'Seed', 1, 'Effort', 0.1);
    study.run(@(x) stepped(x, linspace(0, 1, 20 + round(10 * x(1)))), 12);
    sensors = [0.11; 0.52; 0.83];
    for model = {study, study.surrogate()}
        mu = model{1}.predict([0.3 0.6], 'Output', 'T', 'Where', sensors);
        assert(norm(mu(:) - heat([0.3 0.6], sensors)) < 1e-3);
        found = model{1}.match(stepped([0.3 0.6], sensors));
        assert(norm(found.X - [0.3 0.6]) < 0.01);
    end
    expect('palc:argument', 'outside', @() study.observe([0.5 0.5], stepped([0.5 0.5], [0; 5; 10])));
    assert(size(study.X, 1) == 12);
end

function check_grids()
    % Each value is its place's first coordinate, in MATLAB's order of places and in the library's.
    [X, Y] = meshgrid([0 0.1 0.3 0.6 1], 1:3);
    [U, V] = meshgrid(1:4, (1:4).^2);
    [Xt, Yt] = deal(X.', Y.');
    for grid = {X, [X(:) Y(:)]; X, [Xt(:) Yt(:)]; U, [U(:) V(:)]; V, {V, U}; ...
                U, [reshape(U.', [], 1) reshape(V.', [], 1)]; cat(3, X, X), [X(:) Y(:)]}.'
        study = palc.Study(0, 1, 'Outputs', {palc.Field('T', 'Where', grid{2}, 'Shape', size(grid{1}))});
        study.observe(0.5, struct('T', grid{1}));
        held = study.ask('results', 'output', 'T');
        assert(isequal(held.y(1:size(grid{1}, 3):end).', study.numeric('where:T')(:, 1)));
        assert(isequal(squeeze(study.results('T')), grid{1}));
    end
end

function check_names()
    study = palc.Study([0 0 0], [1 1 1], 'Names', {'p+', 'p-', 'y'});
    study.observe(struct('p_', [0.1; 0.2], 'p__1', 0.9, 'y', 0.5, 'y_', [7; 0], 'status', {{'ok'; 'diverged'}}));
    assert(isequal(study.X, [0.1 0.9 0.5]) && study.Y == 7 && size(study.Failed, 1) == 1);
    [runs, ids] = study.runs();
    assert(isequal([runs.y(1), runs.y_(1)], [0.5 7]));
    [runs.id, runs.y_(1)] = deal(ids, 8);
    study.observe(runs);
    assert(study.Y == 8 && size(study.Failed, 1) == 1);
    expect('palc:argument', 'spells', @() study.predict(table(struct('p_', 0, 'p__1', 0, 'y', 0))));
    assert(~isempty(strfind(evalc('help palc'), 'palc.Study')));
end

function check_chance()
    inputs = struct('a', palc.Normal(0, 1), 'b', palc.Normal(0, 1));
    study = palc.Study(inputs, 'Correlation', [1 0.5; 0.5 1], 'Limits', [-Inf 4 * sqrt(3)], 'Goal', 'limit', ...
                       'Seed', 1, 'Effort', 0.1);
    study.run(@sum, 16);
    [risk, ~, gap] = study.exceedance();
    assert(abs(risk / (erfc(4 / sqrt(2)) / 2) - 1) < 0.1 && gap.Hidden > 0 && numel(gap.Next) == 2);
    expect('palc:argument', 'deviation', @() palc.Study(struct('a', palc.Gumbel(1, -1))));
end

function check_front()
    study = palc.Study([0 0], [1 1], 'Outputs', {'cost', 'max gain'}, 'Goal', 'pareto', 'Seed', 1, 'Effort', 0.1, ...
                       'Objective', struct('cost', 'minimize', 'maxGain', 'maximize'));
    study.run(@(x) [x(1), x(1) - x(2)], 14);
    designs = study.front();
    assert(size(designs.X, 1) > 10 && max(designs.X(:, 2)) < 0.05 && isgraphics(palc.plotFront(study)));
end

function check_levels()
    inputs = struct('x', [0 1], 'mesh', palc.Fidelity({'coarse', 'fine'}, [0.2 1]));
    study = palc.Study(inputs, 'Seed', 1, 'Effort', 0.1);
    study.run(@(x) sin(5 * x(1)) + x(2), 'Cost', 9);
    assert(study.Cost > 8 && study.Cost < 9.001 && abs(study.predict(0.3) - sin(1.5) - 1) < 0.02);
end
