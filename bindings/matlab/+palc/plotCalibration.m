function varargout = plotCalibration(fit)
    % PLOTCALIBRATION  What calibrate found: the draws, and the measurements against the calibrated prediction.
    %   palc.plotCalibration(FIT) takes the second output of calibrate, opens a figure, and returns it. Each input has a
    %   histogram, and with up to five inputs, each pair has its draws. Inputs that were fixed are left out.
    %   A measurement has a bar of two deviations of its noise, and the prediction has its 95% interval.
    %
    %       [~, fit] = model.calibrate(struct('T', readings), []);
    %       palc.plotCalibration(fit);
    %
    %   See also palc.plotMatch.
    if ~isscalar(fit) || ~all(isfield(fit, {'Groups', 'Samples'}))
        error('palc:argument', 'this picture is of the second output of calibrate, but this %s is not that', ...
              palc.internal.describe(fit));
    end
    mostPaired = 5;
    free = max(fit.Samples, [], 1) > min(fit.Samples, [], 1);  % false for NaN
    paired = nnz(free) <= mostPaired;
    above = palc.internal.gridSize(nnz(free), 5);
    if paired
        above = [nnz(free), nnz(free)];
    end
    below = palc.internal.gridSize(numel(fit.Groups), 3);
    heights = [170 * above(1), 280 * below(1)];
    window = figure('Position', [100, 100, 900, min(sum(heights), 900)]);
    split = heights(2) / sum(heights);
    drawSamples(@(k) palc.internal.panel(window, [split, 1], above, k), fit.Samples(:, free), fit.Names(free), paired);
    for k = 1:numel(fit.Groups)
        ax = palc.internal.panel(window, [0, split], below, k);
        drawn = drawMeasurements(ax, fit.Groups(k));
        if k == 1
            palc.internal.keyAbove(ax, drawn);
        end
    end
    varargout = repmat({window}, nargout);
end

function drawSamples(newPanel, draws, names, paired)
    % With pairs, the histograms lie on the diagonal, and the pairs below it.
    mostDots = 1000;
    count = numel(names);
    some = draws(1:ceil(size(draws, 1) / mostDots):end, :);
    for i = 1:count
        if ~paired
            drawHistogram(newPanel(i), draws(:, i), names{i});
            continue
        end
        drawHistogram(newPanel((i - 1) * count + i), draws(:, i), names{i});
        for j = 1:i - 1
            ax = newPanel((i - 1) * count + j);
            plot(ax, some(:, j), some(:, i), '.', 'Color', [0.1 0.35 0.7], 'MarkerSize', 3);
            set(ax, 'XLim', [min(draws(:, j)), max(draws(:, j))]);
            xlabel(ax, names{j}, 'Interpreter', 'none');
            ylabel(ax, names{i}, 'Interpreter', 'none');
        end
    end
end

function drawHistogram(ax, draws, name)
    bins = 30;
    edges = linspace(min(draws), max(draws), bins + 1);
    bin = min(floor(bins * (draws - edges(1)) / (edges(end) - edges(1))) + 1, bins);
    counts = accumarray(bin, 1, [bins, 1]).';
    patch('Parent', ax, 'XData', edges([0; 1; 1; 0] + (1:bins)), 'YData', [0; 0; 1; 1] * counts, ...
          'FaceColor', [0.4 0.6 0.85], 'EdgeColor', 'none');
    set(ax, 'YTick', [], 'XLim', edges([1, end]));
    xlabel(ax, name, 'Interpreter', 'none');
end

function drawn = drawMeasurements(ax, group)
    drawn = palc.internal.drawBand(ax, group.Place, group.Predicted, group.Lower, group.Upper, 'calibrated');
    places = group.Place.';
    if all(places == places(1))  % the replicates of a number stand side by side
        places = (1:numel(places)) / (numel(places) + 1);
    else
        set(ax, 'XLim', places([1, end]) + [-0.04, 0.04] * (places(end) - places(1)));
        if group.IsNumber
            set(ax, 'XTick', unique(places));
            xlabel(ax, 'setup');
        end
    end
    across = [1; 1; NaN] * places;
    ends = group.Measured.' + [-2; 2; NaN] * group.NoiseSD.';
    plot(ax, across(:), ends(:), 'Color', [0.6 0.6 0.6]);
    drawn(end + 1) = plot(ax, places, group.Measured, 'k.', 'DisplayName', 'measured');
    title(ax, group.Title, 'Interpreter', 'none');
end
