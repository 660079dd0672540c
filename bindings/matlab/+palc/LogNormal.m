function input = LogNormal(average, sd)
    % LOGNORMAL  An input whose logarithm is normal, by its own mean and deviation. See palc.Study.
    input = palc.internal.distribution('lognormal', average, sd);
end
