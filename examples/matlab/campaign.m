function campaign(picture)
    % CAMPAIGN  Learns a response with a curved jump, in batches, and saves a picture of the result.
    study = palc.Study([0 0], [1 1], 'Names', {'mach', 'angle'}, 'Seed', 1);
    for batch = 1:12
        X = study.suggest(4);
        study.observe(X, simulate(X));
    end
    disp(study);

    X = [0.5 0.3; 0.5 0.6];
    [mu, sd] = study.predict(X);
    fprintf('at (%.1f, %.1f): predicted %.3f +- %.3f, true %.3f\n', [X, mu, sd, simulate(X)].');

    figure('Visible', 'off');
    plots = {@palc.plotFit, @palc.plotRegions, @palc.plotLearningCurve, @palc.plotLeaveOneOut};
    for i = 1:numel(plots)
        subplot(2, 2, i);
        plots{i}(study);
    end
    print(picture, '-dpng');
    fprintf('Saved %s\n', picture);
end

function y = simulate(X)
    shocked = X(:, 2) > 0.3 + 0.5 * X(:, 1).^2;
    y = 0.5 * X(:, 1) - X(:, 2) + shocked .* (2 + sin(5 * X(:, 1)));
end
