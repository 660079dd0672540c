function plotFit(study)
    % PLOTFIT  The surrogate and its runs.
    %   palc.plotFit(STUDY) draws the mean with its 95% band for one input, a map for two,
    %   and otherwise a slice along each input through the centre of the bounds.
    d = numel(study.Lower);
    if d == 2
        palc.internal.map(study, @(X) study.predict(X), [1 2]);
        colorbar;
        return
    end
    for input = 1:d
        if d > 1
            subplot(ceil(d / 3), 3, input);
        end
        [values, scale] = palc.internal.sweep(study, input, 300);
        points = repmat(palc.internal.centre(study), numel(values), 1);
        points(:, input) = values;
        [low, high] = study.interval(points);
        fill([values; flipud(values)], [low; flipud(high)], [0.8 0.87 0.95], 'EdgeColor', 'none');
        hold on;
        plot(values, study.predict(points), 'Color', [0.1 0.35 0.7], 'LineWidth', 1.5);
        if d == 1
            plot(study.X, study.Y, 'ko', 'MarkerFaceColor', 'k', 'MarkerSize', 4);
        end
        hold off;
        set(gca, 'XScale', scale);
        xlabel(study.Names{input}, 'Interpreter', 'none');
        ylabel('y');
    end
end
