function input = Weibull(average, sd)
    % WEIBULL  An input that is the least of many, such as a strength, by its own mean and deviation. See palc.Study.
    input = palc.internal.distribution('weibull', average, sd);
end
