import java.io.FileInputStream;
import java.util.TreeSet;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.flavours.PDFAFlavour;
import org.verapdf.pdfa.results.TestAssertion;

/** A line for each file: whether veraPDF finds it to be PDF/A-3b, then the rules that it breaks. */
public class PdfA {
  public static void main(String[] files) throws Exception {
    VeraGreenfieldFoundryProvider.initialise();
    var foundry = Foundries.defaultInstance();
    for (String file : files)
      try (var parser = foundry.createParser(new FileInputStream(file), PDFAFlavour.PDFA_3_B)) {
        var result = foundry.createValidator(PDFAFlavour.PDFA_3_B, false).validate(parser);
        var broken = new TreeSet<String>();
        for (var assertion : result.getTestAssertions())
          if (assertion.getStatus() == TestAssertion.Status.FAILED)
            broken.add(assertion.getRuleId().getClause() + " " + assertion.getMessage().replaceAll("\\s+", " "));
        System.out.println(result.isCompliant() + "\t" + String.join(" | ", broken));
      }
  }
}
