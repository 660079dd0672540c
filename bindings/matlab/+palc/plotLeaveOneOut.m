function plotLeaveOneOut(study)
    % PLOTLEAVEONEOUT  Each observation against the others' prediction of it, with two standard deviations.
    [mu, sd] = study.leaveOneOut();
    y = study.Y;
    plot(reshape([y, y, nan(size(y))].', [], 1), reshape([mu - 2 * sd, mu + 2 * sd, nan(size(y))].', [], 1), '-', ...
         y, mu, 'k.', [min(y), max(y)], [min(y), max(y)], 'k:');
    xlabel('observed');
    ylabel('predicted without it');
end
