function check_inverse()
    % CHECK_INVERSE  Tests the options of match and calibrate against least squares, and their pictures.
    inputs = struct('a', [-1 1], 'b', [-1 1], 'c', [-1 1]);
    outputs = {'load', palc.Field('shape', 'Where', nodes(), 'Shape', [11 2])};
    study = palc.Study(inputs, 'Outputs', outputs, 'Seed', 1, 'Effort', 0.1);
    study.run(@(x) struct('load', sum(x), 'shape', bent(x, nodes())), 26);
    study.surrogate().save('model.json');
    for model = {study, palc.Surrogate.load('model.json')}
        check_match(model{1});
        check_calibrate(model{1});
    end
    check_bad_input(study);
    check_pictures(study);
    check_typical_targets(study);
    check_grid();
end

function places = nodes()
    places = linspace(0, 1, 11).';
end

function places = sensors()
    places = [0.05; 0.33; 0.58; 0.77; 0.96];
end

function values = bent(x, t)
    values = [x(1) + x(2) * t + x(3) * t.^2, x(3) - x(1) * t];
end

function A = influence(t)
    % The values of bent, column by column, are A * x.
    A = [t.^0, t, t.^2; -t, 0 * t, t.^0];
end

function values = wanted(t)
    values = bent([0.5 -0.2 0.3], t) + 0.2 * cos(5 * t + [0 1]);
end

function near(got, exact, tolerance)
    assert(max(abs(got(:) - exact(:))) < tolerance, 'got %s, not %s', mat2str(got, 4), mat2str(exact, 4));
end

function check_match(model)
    A = influence(nodes());
    y = reshape(wanted(nodes()), [], 1);
    target = struct('shape', wanted(nodes()));
    for weights = {[1 9], (1:11).', reshape(1:22, 11, 2)}
        w = reshape(weights{1} .* ones(11, 2), [], 1);
        near(model.match(target, 'Weights', weights{1}).X, (A .* sqrt(w)) \ (y .* sqrt(w)), 0.01);
    end
    w = reshape(1:10, 5, 2);
    found = model.match(struct('shape', palc.At(sensors(), wanted(sensors()))), 'Weights', struct('shape', w));
    near(found.X, (influence(sensors()) .* sqrt(w(:))) \ reshape(wanted(sensors()) .* sqrt(w), [], 1), 0.01);

    found = model.match(target, 'Penalty', 1, 'Rest', struct('b', 0.4));
    near(found.X, (A.' * A / 22 + eye(3) / 12) \ (A.' * y / 22 + [0; 0.4; 0] / 12), 0.01);
    assert(isequal(found.Rest, [0 0.4 0]));
    plain = model.match(target);
    assert(max(abs(A * model.match(target, 'Norm', 'Max').X.' - y)) < max(abs(A * plain.X.' - y)));
    assert(nnz(model.match(target, 'AtMost', 1).X) == 1);
    assert(norm(model.match(target, 'NoiseSD', 0.2).X) < norm(plain.X));
    near(model.match(target, 'Bounds', struct('a', [NaN 0.2])).X, [0.2; A(:, 2:3) \ (y - 0.2 * A(:, 1))], 0.01);
    near(model.match(target, 'Bounds', [-1 0.2; -1 1; -1 1]).X(1), 0.2, 1e-3);
    found = model.match(target, 'Limits', struct('load', [-Inf 0.1]), 'Confidence', 0.95);
    assert(found.Likely && found.Probability > 0.949 && abs(found.Y - 0.1) < 0.01);

    seen = struct('shape', palc.At(sensors(), bent(plain.X + [0.1 0 0], sensors())));
    near(model.match(target, 'After', {plain.X, seen}).X, plain.X - [0.1 0 0], 0.04);
end

function check_calibrate(model)
    truth = [0.3 -0.2 0.4];
    A = influence(nodes());
    sd = [0.01 * ones(11, 1), linspace(0.02, 0.2, 11).'];
    samples = model.calibrate(struct('shape', bent(truth, nodes())), struct('shape', sd));
    near(std(samples) ./ sqrt(diag(inv(A.' * (A ./ sd(:).^2)))).', 1, 0.2);

    % Two replicates that err in opposite ways, so that their mean is exact.
    errors = 0.05 * cos(reshape(1:10, 5, 2) * 2.4);
    twice = permute(cat(3, bent(truth, sensors()) + errors, bent(truth, sensors()) - errors), [3 1 2]);
    [samples, fit] = model.calibrate(struct('shape', palc.At(sensors(), twice)), []);
    near(mean(samples), truth, 0.02);
    near(fit.NoiseSD.shape, 0.04, 0.02);
    assert(fit.EffectiveSize > 200 && isequal(fit.Samples, samples));

    measured = {struct('shape', bent([0 -0.2 0.4], nodes())), struct('load', [0.69 0.71])};
    noise = {struct('shape', 0.02), 0.01};
    samples = model.calibrate(measured, noise, 'Fixed', struct('a', {0, 0.5}), 'Seed', 0);
    assert(all(isnan(samples(:, 1))));
    near(mean(samples(:, 2:3)), truth(2:3), 0.01);
    assert(isequaln(samples, model.calibrate(measured, noise, 'Fixed', [0 NaN NaN; 0.5 NaN NaN], 'Seed', 0)));

    wrong = struct('shape', bent(truth, nodes()) + 0.05 * sin(7 * nodes()));
    samples = model.calibrate(wrong, 0.002, 'Discrepancy', true);
    assert(all(abs(mean(samples) - truth) < 3 * std(samples)));
end

function check_bad_input(model)
    target = struct('shape', wanted(nodes()));
    expect('palc:argument', 'negative', @() model.match(target, 'Weights', [1 -1]));
    expect('palc:argument', 'weights', @() model.match(target, 'Weights', 1:5));
    expect('palc:argument', 'swapped', @() model.match(target, 'Weights', ones(2, 11)));
    expect('palc:argument', '[11 2]', @() model.match(target, 'Weights', ones(22, 1)));
    expect('palc:argument', 'palc.At', @() model.match(target, 'NoiseSD', palc.At(sensors(), sensors())));
    expect('palc:argument', 'fixed', @() model.match(target, 'AtMost', 1, 'Fixed', struct('a', 0.5, 'b', 0.5)));
    expect('palc:argument', 'outside', @() model.match(target, 'Bounds', struct('a', [-2 1])));
    expect('palc:argument', '{X, SEEN}', @() model.match(target, 'After', [0 0 0]));
    swapped = struct('shape', palc.At(sensors(), wanted(sensors()).'));
    expect('palc:argument', 'a row for each', @() model.match(swapped));
    expect('palc:argument', 'a row for each', @() model.observe([0 0 0], swapped));
    expect('palc:argument', 'swapped', @() model.calibrate(swapped, 0.1));
    expect('palc:argument', 'experiment', @() model.calibrate(struct('load', {0, 1}), 0.1, 'Fixed', {[], [], []}));
    expect('palc:argument', 'few', @() model.calibrate(struct('load', 0.5)));
end

function check_pictures(model)
    found = model.match(struct('shape', wanted(nodes()), 'load', 0.5), 'AtMost', 2);
    window = palc.plotMatch(found);
    assert(numel(findobj(window, 'Type', 'line', 'DisplayName', 'at rest')) >= 3);
    group = found.Groups(find(strncmp({found.Groups.Title}, 'shape', 5), 1));
    near([group.Place, group.Predicted], [nodes(), bent(found.X, nodes())(:, 1)], 0.01);
    [~, fit] = model.calibrate(struct('shape', bent([0.3 0 0], nodes())), 0.05, 'Fixed', struct('b', 0));
    window = palc.plotCalibration(fit);
    assert(numel(findobj(window, 'Type', 'axes', '-not', 'Tag', 'legend')) == 5);
    expect('palc:argument', 'second output', @() palc.plotCalibration(fit.Samples));
end

function check_typical_targets(study)
    typical = struct('shape', {bent([0.5 0 0], nodes()), palc.At(sensors(), bent([0.4 0 0], sensors()))});
    for target = {typical, num2cell(typical)}
        study.configure('Goal', 'match', 'Target', target{1});
        assert(isequal(size(study.suggest()), [1 3]));
    end
    study.configure('Target', struct('shape', bent([-0.5 0 0], nodes())));
    near(study.best().X, [-0.5 0 0], 0.02);
end

function check_grid()
    % Weights on a grid count for the values that they lie on.
    study = palc.Study(0, 1, 'Outputs', {palc.Field('map', 'Shape', [2 3 2])}, 'Seed', 1, 'Effort', 0.1);
    study.run(@(x) struct('map', x * ones(2, 3, 2)), 8);
    target = reshape(1:12, 2, 3, 2) / 13;
    weights = zeros(2, 3, 2);
    weights(2, 1, 1) = 1;
    near(study.match(struct('map', target), 'Weights', weights).X, target(2, 1, 1), 0.01);
end
