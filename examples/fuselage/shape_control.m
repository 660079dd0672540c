function shape_control(folder, budget, parts)
    % SHAPE_CONTROL  Learns how a fuselage section deforms, and then corrects the parts on a line, in two steps each.
    %   shape_control(FOLDER, BUDGET, PARTS) spends BUDGET solves, and corrects PARTS parts. FOLDER keeps the campaign,
    %   so after a crash call it again to go on. Put your solver in place of barrel, and your line in place of pretend.
    maxForce = 450 * ones(1, 10);           % lbf, for each actuator
    stressLimit = 2500;                     % psi
    nodes = 2 * pi * (0:95).' / 96;         % the angles of the edge's nodes, from the bottom
    sensors = 2 * pi * (0.6:39.6).' / 40.5; % and of the sensors, which are not on nodes
    noise = 0.002;                          % in, of each reading
    name = fullfile(folder, 'shape-control');
    solve = @(forces) barrel(forces, fullfile(folder, 'barrel.npz'));
    shop = pretend(solve, nodes, sensors, noise);

    % Beforehand: the solves go where typical parts will need them.
    if isfile([name '.palc'])
        study = palc.Study.load([name '.palc']);
    else
        typical = arrayfun(@(k) struct('shape', -shop.NextPart()), 1:8);
        outputs = {palc.Field('shape', 'Where', nodes), palc.Field('stress', 'Shape', [23040 6])};
        study = palc.Study(-maxForce, maxForce, 'Outputs', outputs, 'Goal', 'match', 'Target', typical, ...
                           'Derived', struct('peak', {{'max_von_mises', 'stress'}}), ...
                           'Limits', struct('peak', [-Inf stressLimit]), 'Seed', 1, 'Autosave', [name '.palc']);
    end
    study.run(solve, budget);
    model = study.surrogate();
    model.save([name '.json']);

    % On the line, only the surrogate is needed. A sensor that gives no reading is NaN.
    rng(2);
    options = {'NoiseSD', noise, 'AtMost', 6};
    for k = 1:parts
        part = shop.NextPart();
        before = shop.Measure(part);
        target = struct('shape', palc.At(sensors, -before));
        first = model.match(target, options{:});
        once = shop.Push(part, first.X);

        % How far this part really moved corrects the model for the second step.
        moved = struct('shape', palc.At(sensors, shop.Measure(once.Shape) - before));
        second = model.match(target, options{:}, 'After', {first.X, moved});
        twice = shop.Push(part, second.X);

        shapes = [part, once.Shape, twice.Shape];
        fprintf('Part %2d: true RMS gap %.3f in, then %.3f and %.3f. True stress %.0f and %.0f psi of %.0f\n', ...
                k, sqrt(mean(shapes.^2)), once.Peak, twice.Peak, stressLimit);
        record(k, :) = [part.', first.X, second.X]; %#ok<AGROW>
    end
    dlmwrite([name '.csv'], record, 'precision', 10); %#ok<DLMWT>
    draw_steps(nodes, shapes, sensors, before, [first.X; second.X], [name '.png']);
end
