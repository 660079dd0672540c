function plotLearningCurve(study)
    % PLOTLEARNINGCURVE  The error against the number of observations.
    [counts, errors] = study.learningCurve();
    semilogy(counts, errors, '.-');
    xlabel('observations');
    ylabel('error');
end
