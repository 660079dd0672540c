function draw_steps(nodes, shapes, sensors, readings, forces, picture)
    % DRAW_STEPS  Saves a picture of one part: its shape before and after each step, and the forces of each step.
    colours = [0.8 0.2 0.2; 0.9 0.6 0.1; 0.1 0.4 0.8];
    window = figure('Visible', 'off', 'PaperUnits', 'inches', 'PaperPosition', [0 0 9 8]);

    subplot(2, 1, 1);
    hold on;
    for k = 1:3
        plot(rad2deg(nodes), shapes(:, k), 'Color', colours(k, :), 'LineWidth', 2);
    end
    plot(rad2deg(sensors), readings, 'ko', 'MarkerSize', 3);
    set(gca, 'XLim', [0 360], 'XTick', 0:45:360, 'Box', 'on');
    xlabel('Degrees from the bottom');
    ylabel('Gap to the design (in)');
    legend({'before', 'step 1', 'step 2', 'sensors'}, 'Location', 'eastoutside');

    subplot(2, 1, 2);
    bars = bar(forces.');
    set(bars(1), 'FaceColor', colours(2, :));
    set(bars(2), 'FaceColor', colours(3, :));
    xlim([0.5, size(forces, 2) + 0.5]);
    xlabel('Actuator');
    ylabel('Outward force (lbf)');
    legend({'step 1', 'step 2'}, 'Location', 'eastoutside');

    print(window, picture, '-dpng', '-r100');
    close(window);
    fprintf('Saved %s\n', picture);
end
