function [values, scale] = sweep(study, input, count)
    % SWEEP  A column of values evenly spaced along an input, on its own scale, and the name of that scale.
    ends = [study.Lower(input), study.Upper(input)];
    values = linspace(ends(1), ends(2), count).';
    scale = 'linear';
    if study.LogInputs(input)
        values = exp(linspace(log(ends(1)), log(ends(2)), count)).';
        scale = 'log';
    end
end
