function fit = calibration(answer, shape)
    % CALIBRATION  The library's answer to calibrate, as a struct.
    noise = struct();
    names = regexp(answer.noise_outputs, '[^\n]+', 'match');
    for k = 1:numel(names)
        key = palc.internal.fieldName(names{k}, [shape.Outputs, shape.Fields]);
        noise.(key) = answer.noise_sd(answer.noise_sd(:, 1) == k - 1, 2).';
    end
    fit.Samples = answer.samples;
    fit.Names = shape.Names;
    fit.NoiseSD = noise;
    fit.EffectiveSize = answer.effective_size;
    fit.Groups = palc.internal.groups(answer, {'Place', 'Measured', 'NoiseSD', 'Predicted', 'Lower', 'Upper'});
    for k = 1:numel(fit.Groups)
        fit.Groups(k).IsNumber = any(strcmp(fit.Groups(k).Title, shape.Outputs));  % its places are then the setups
    end
end
