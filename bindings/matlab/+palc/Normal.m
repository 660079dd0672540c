function input = Normal(average, sd)
    % NORMAL  An input that varies by chance, by its own mean and deviation. See palc.Study.
    input = palc.internal.distribution('normal', average, sd);
end
