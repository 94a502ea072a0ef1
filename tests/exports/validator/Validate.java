import java.nio.file.Path;
import java.time.LocalDate;
import org.mobilitydata.gtfsvalidator.runner.ApplicationType;
import org.mobilitydata.gtfsvalidator.runner.ValidationRunner;
import org.mobilitydata.gtfsvalidator.runner.ValidationRunnerConfig;
import org.mobilitydata.gtfsvalidator.util.VersionResolver;

/** Takes a date and some feeds, and writes each feed's report to FEED.report/, without going online. */
public class Validate {
  public static void main(String[] arguments) {
    for (int n = 1; n < arguments.length; n++) {
      new ValidationRunner(new VersionResolver(ApplicationType.CLI))
          .run(
              ValidationRunnerConfig.builder()
                  .setGtfsSource(Path.of(arguments[n]).toUri())
                  .setOutputDirectory(Path.of(arguments[n] + ".report"))
                  .setDateForValidation(LocalDate.parse(arguments[0]))
                  .setSkipValidatorUpdate(true)
                  .build());
    }
    System.exit(0);
  }
}
